import { randomUUID } from 'node:crypto';
import { messageOf, StoppedError } from '../../../base/errors.js';
import { within } from '../../../base/within.js';
import { type EndpointConfig, mostAtOnce } from '../../../config/endpoint.js';
import type { Environment } from '../../../config/env.js';
import type { ChatClient } from '../../../llm/chat.js';
import { createChatClient } from '../../../llm/client.js';
import { FIRST_LIMIT } from '../../../llm/concurrency/auto-limit.js';
import { Slots } from '../../../llm/slots.js';
import { Handler } from './handler.js';
import { queueName } from './messages.js';
import { sharedPacer } from './pacer.js';
import { type Link, PREFIX } from './redis.js';
import { type Member, signIn, signOut } from './worker-registry.js';

const BEAT_MS = 500;
/** How long a stopping worker waits for Redis to take its last answers. */
const HAND_OVER_MS = 3_000;

/**
 * A dead worker's jobs move on within about six seconds. A live one renews its locks however long a call takes,
 * and may miss several renewals. A stall is no fault of the job, so there is no limit to them.
 */
const STALLS = {
  lockDuration: 5_000,
  lockRenewTime: 1_000,
  stalledInterval: 500,
  maxStalledCount: Number.MAX_SAFE_INTEGER,
  runRetryDelay: 1_000,
};

/**
 * A worker on "auto" asks for twice the present `capacity` of its clients, which leaves the limit room to rise and
 * covers calls that wait out a refusal. If it asked for its ceiling, it would hold jobs that other workers could do.
 */
function callsWanted(config: EndpointConfig, capacity: number): number {
  if (config.concurrency !== 'auto') return config.concurrency;
  return Math.min(mostAtOnce(config), capacity > 0 ? 2 * capacity : FIRST_LIMIT);
}

/**
 * A worker takes jobs beyond its slots, so that a slot does not stand empty while Redis hands the next one over.
 * A small worker takes none: there one long call could hold a job up.
 */
function jobsAtOnce(config: EndpointConfig, capacity: number): number {
  const slots = callsWanted(config, capacity);
  return slots + 2 * Math.floor(slots / 8);
}

export interface ConsumerOptions {
  endpoints: ReadonlyMap<string, EndpointConfig>;
  /** Calls at once, over all endpoints. */
  concurrency: number;
  /** Read anew for each run and resume, so that a mended key needs no restart. */
  environment(): Promise<Environment>;
  notice: (message: string) => void;
}

/** Serves the queue of each endpoint. The function that it gives stops that, and gives the number of calls made. */
export async function consume(link: Link, options: ConsumerOptions): Promise<() => Promise<number>> {
  const { redis, bullmq, shown } = link;
  const { notice } = options;
  const slots = new Slots({ value: options.concurrency });
  const id = randomUUID();
  const handlers = new Map<string, Handler>();
  const describe = (): Member => {
    const member = { id, slots: {}, found: {} } as Required<Member>;
    for (const [name, config] of options.endpoints) {
      const capacity = handlers.get(name)?.capacity ?? 0;
      member.slots[queueName(name, config)] = callsWanted(config, capacity);
      if (config.concurrency === 'auto' && capacity > 0) member.found[queueName(name, config)] = capacity;
    }
    return member;
  };
  let member = describe();
  await signIn(redis, member).catch((error) => {
    throw new StoppedError(`Redis at ${shown} failed (${messageOf(error)})`, 'Check the server.');
  });

  const consumers = [...options.endpoints].map(([endpoint, config]) => {
    const queue = queueName(endpoint, config);
    const connect = async (drain: AbortSignal): Promise<ChatClient> =>
      createChatClient(endpoint, config, await options.environment(), {
        notice,
        pacer: sharedPacer(redis, queue, config, drain),
      });
    const handler = new Handler({ redis, endpoint, connect, slots, notice });
    handlers.set(endpoint, handler);
    const resize = (): void => void (worker.concurrency = jobsAtOnce(config, handler.capacity));
    const handle = async (job: { data: unknown }): Promise<void> => {
      await handler.handle(job.data);
      resize();
    };
    const worker = new bullmq.Worker(queue, handle, {
      connection: redis,
      prefix: PREFIX,
      concurrency: jobsAtOnce(config, 0),
      ...STALLS,
    });
    // The beat tells of a lost connection, and the Mailbox makes a lost lock harmless.
    worker.on('error', () => {});
    return { handler, worker, resize };
  });

  let beating = false;
  const timer = setInterval(() => {
    if (redis.status !== 'ready') return notice(`Redis at ${shown} is away. Waiting for it.`);
    if (beating) return;
    beating = true;
    for (const { resize } of consumers) resize();
    const earlier = member;
    member = describe();
    void Promise.all([signIn(redis, member, earlier), ...consumers.map(({ handler }) => handler.review())])
      .catch((error) => notice(`Redis at ${shown} failed (${messageOf(error)})`))
      .finally(() => (beating = false));
  }, BEAT_MS);

  return async () => {
    clearInterval(timer);
    // BullMQ cannot pause without Redis, and a pause that hangs would keep it from closing.
    const idle = signOut(redis, member)
      .then(() => Promise.all(consumers.map(({ worker }) => worker.pause())))
      .catch(() => {});
    await Promise.all(consumers.map(({ handler }) => handler.drain()));
    await within(HAND_OVER_MS, idle);
    await within(HAND_OVER_MS, Promise.allSettled(consumers.map(({ worker }) => worker.close(true))));
    return consumers.reduce((sum, { handler }) => sum + handler.made, 0);
  };
}
