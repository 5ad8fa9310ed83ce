import os from 'node:os';
import type { Redis } from 'ioredis';
import { InputError, messageOf, StoppedError } from '../../../base/errors.js';
import type { ChatClient } from '../../../llm/chat.js';
import type { Slots } from '../../../llm/slots.js';
import { Mailbox } from './mailbox.js';
import { type Answer, envelopeSchema, jobSchema } from './messages.js';

/** How long a turn's client keeps its connections, and what it has learnt, without a call. */
const IDLE_MS = 60_000;
/** A run that has had no call for this long no longer counts as under way. */
const BETWEEN_CALLS_MS = 2_000;

const RETURNED = new Error('the call is given back');

/** Each turn has its own client, so that a fault stops neither another run nor a later resume. */
interface Turn {
  mailbox: Mailbox;
  client: Promise<ChatClient>;
  /** The client, once it is made. */
  connected?: ChatClient;
  drain: AbortController;
  calls: number;
  usedAt: number;
}

export interface HandlerOptions {
  redis: Redis;
  endpoint: string;
  /** Makes a client. `drain` ends its waits. */
  connect(drain: AbortSignal): Promise<ChatClient>;
  /** The worker's cap, which all its endpoints share. */
  slots: Slots;
  notice: (message: string) => void;
}

/** A worker's side of one endpoint's queue: checks each job, makes its call and leaves the answer. */
export class Handler {
  /** Calls that came to a result. */
  made = 0;
  readonly #turns = new Map<string, Turn>();
  /** After Redis was away, a job can come again while its call is still on the wire. */
  readonly #underWay = new Map<string, Promise<Answer>>();
  #draining = false;

  constructor(private readonly options: HandlerOptions) {}

  /** How many calls the clients of the runs under way can make at once. 0 where there is no such run. */
  get capacity(): number {
    const since = performance.now() - BETWEEN_CALLS_MS;
    const busy = [...this.#turns.values()].filter(({ calls, usedAt }) => calls > 0 || usedAt > since);
    return busy.reduce((sum, { connected }) => sum + (connected?.capacity ?? 0), 0);
  }

  async handle(data: unknown): Promise<void> {
    const envelope = envelopeSchema.safeParse(data);
    if (!envelope.success) return this.options.notice('Dropped a job that is no call of a run.');
    const { run, call } = envelope.data;
    const mailbox = new Mailbox(this.options.redis, run);
    const wanted = await mailbox.wantedBy(call);
    if (!wanted) return;
    if (wanted.stopped || this.#draining) return mailbox.answer(call, { kind: 'returned' });
    const id = `${run}-${call}`;
    const answer = this.#underWay.get(id) ?? this.#make(data, mailbox, wanted.turn);
    this.#underWay.set(id, answer);
    try {
      await mailbox.answer(call, await answer);
    } finally {
      this.#underWay.delete(id);
    }
  }

  /** Gives back the waiting calls of runs that have stopped, and closes idle clients. */
  async review(): Promise<void> {
    for (const [id, turn] of this.#turns) {
      if (turn.calls > 0) {
        if (await turn.mailbox.isStopped(id)) turn.drain.abort(RETURNED);
      } else if (performance.now() - turn.usedAt > IDLE_MS) {
        this.#turns.delete(id);
        await closeClient(turn);
      }
    }
  }

  /** Gives back the calls that wait, and lets those on the wire finish. */
  async drain(): Promise<void> {
    this.#draining = true;
    for (const { drain } of this.#turns.values()) drain.abort(RETURNED);
    await Promise.all(this.#underWay.values());
    await Promise.all([...this.#turns.values()].map(closeClient));
  }

  /** Never rejects: whatever goes wrong is the answer. */
  async #make(data: unknown, mailbox: Mailbox, turnId: string): Promise<Answer> {
    const { endpoint, slots } = this.options;
    const job = jobSchema.safeParse(data);
    if (!job.success || job.data.endpoint !== endpoint) {
      const field = job.success ? 'endpoint' : job.error.issues[0]!.path.join('.') || 'its fields';
      const remedy = 'Use the same version of sumdrift everywhere.';
      return this.#fault(turnId, new StoppedError(`a job is not valid: see ${field}`, remedy));
    }
    const turn = this.#turn(turnId, mailbox);
    const drain = turn.drain.signal;
    turn.calls++;
    try {
      const client = (turn.connected = await turn.client);
      await slots.take(false, [drain]);
      const result = await client.complete(job.data.request, { drain }).finally(() => slots.release());
      this.made++;
      return { kind: 'result', result };
    } catch (error) {
      return error === RETURNED ? { kind: 'returned' } : this.#fault(turnId, error);
    } finally {
      turn.calls--;
      turn.usedAt = performance.now();
    }
  }

  #turn(id: string, mailbox: Mailbox): Turn {
    let turn = this.#turns.get(id);
    if (!turn) {
      const drain = new AbortController();
      turn = { mailbox, client: this.options.connect(drain.signal), drain, calls: 0, usedAt: 0 };
      this.#turns.set(id, turn);
    }
    return turn;
  }

  #fault(turn: string, error: unknown): Answer {
    const { problem, remedy } =
      error instanceof StoppedError
        ? error
        : error instanceof InputError
          ? error.detail
          : { problem: messageOf(error), remedy: 'Check that worker, and its Redis.' };
    this.options.notice(`A run was stopped: ${problem}`);
    return { kind: 'fault', turn, problem: `at the worker on ${os.hostname()}, ${problem}`, remedy };
  }
}

async function closeClient({ client }: Turn): Promise<void> {
  // A client that could not be made has been reported as a fault.
  await (await client.catch(() => undefined))?.close();
}
