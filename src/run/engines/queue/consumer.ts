import { randomUUID } from 'node:crypto';
import { messageOf, StoppedError } from '../../../base/errors.js';
import { within } from '../../../base/within.js';
import { type EndpointConfig, mostAtOnce } from '../../../config/endpoint.js';
import type { Environment } from '../../../config/env.js';
import type { ChatClient } from '../../../llm/chat.js';
import { createChatClient } from '../../../llm/client.js';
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
 * Jobs that a worker takes beyond its slots, so that a slot does not stand empty while Redis hands the next one over.
 * A small worker takes none: there one long call could hold a job up.
 */
function jobsInHand(slots: number): number {
  return 2 * Math.floor(slots / 8);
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
  const member: Member = { id: randomUUID(), slots: {} };
  for (const [name, config] of options.endpoints) member.slots[queueName(name, config)] = mostAtOnce(config);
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
    const worker = new bullmq.Worker(queue, (job) => handler.handle(job.data), {
      connection: redis,
      prefix: PREFIX,
      concurrency: mostAtOnce(config) + jobsInHand(mostAtOnce(config)),
      ...STALLS,
    });
    // The beat tells of a lost connection, and the Mailbox makes a lost lock harmless.
    worker.on('error', () => {});
    return { handler, worker };
  });

  let beating = false;
  const timer = setInterval(() => {
    if (redis.status !== 'ready') return notice(`Redis at ${shown} is away. Waiting for it.`);
    if (beating) return;
    beating = true;
    void Promise.all([signIn(redis, member), ...consumers.map(({ handler }) => handler.review())])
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
