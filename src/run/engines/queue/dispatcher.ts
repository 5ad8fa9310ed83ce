import { randomUUID } from 'node:crypto';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { messageOf, StoppedError } from '../../../base/errors.js';
import { digest } from '../../../base/fingerprint.js';
import { within } from '../../../base/within.js';
import type { ModelCall } from '../../../llm/calls.js';
import type { ChatResult } from '../../../llm/chat.js';
import type { Caller, PlacedCallOptions } from '../direct/caller.js';
import { Mailbox } from './mailbox.js';
import { answerSchema, type CallJob, JOB_FORMAT, readMessage } from './messages.js';
import { type Link, PREFIX } from './redis.js';
import { WorkerMonitor } from './worker-monitor.js';

const SWEEP_MS = 1_000;
/** How long Redis may be away before the run stops. */
const OUTAGE_MS = 60_000;
const CLOSE_MS = 2_000;
/** Nothing reads BullMQ's events, and it has no way to turn them off. */
const EVENTS_KEPT = 10;

const WHICH_EXIST = `
local found = {}
for i, key in ipairs(KEYS) do found[i] = redis.call('EXISTS', key) end
return found`;

interface OpenCall {
  job: CallJob;
  resolve(result: ChatResult): void;
  reject(reason: unknown): void;
}

/**
 * The coordinator's side of a queue: each call becomes a job. Answers are announced, which is quick but can be
 * missed. So a sweep each second asks for all open calls again, and enqueues those that have neither an answer nor
 * a job. That one rule mends a lost message, a returned call and a Redis that has lost its data.
 */
export class Dispatcher implements Caller {
  readonly #turn = randomUUID();
  readonly #run: string;
  readonly #mailbox: Mailbox;
  readonly #monitor: WorkerMonitor;
  readonly #listener: Redis;
  readonly #queues = new Map<string, Queue>();
  readonly #open = new Map<string, OpenCall>();
  readonly #idsByPlace = new Map<string, string>();
  readonly #unsent: OpenCall[] = [];
  readonly #journalled: string[] = [];
  #signals: PlacedCallOptions | undefined;
  #failure: StoppedError | undefined;
  #timer: NodeJS.Timeout | undefined;
  #sweepingSince: number | undefined;

  constructor(
    private readonly link: Link,
    runId: string,
    /** Queue names by endpoint. */
    queues: ReadonlyMap<string, string>,
    private readonly notice: (message: string) => void,
  ) {
    this.#run = digest(runId);
    this.#mailbox = new Mailbox(link.redis, this.#run);
    this.#monitor = new WorkerMonitor(link, queues, notice);
    // A lost connection shows in the sweep, so the error events have nothing to add.
    this.#listener = link.redis.duplicate().on('error', () => {});
    const options = { connection: link.redis, prefix: PREFIX, streams: { events: { maxLen: EVENTS_KEPT } } };
    for (const [endpoint, name] of queues)
      this.#queues.set(
        endpoint,
        new link.bullmq.Queue(name, options).on('error', () => {}),
      );
  }

  get capacity(): number {
    return this.#monitor.capacity;
  }

  async start(): Promise<void> {
    this.#listener.on('message', (_, message: string) => {
      const space = message.indexOf(' ');
      this.#hear(message.slice(0, space), message.slice(space + 1));
    });
    this.#timer = setInterval(() => this.#tick(), SWEEP_MS);
    const ready = Promise.all([this.#listener.subscribe(this.#mailbox.key), this.#monitor.look()]);
    // If Redis is slow just now, the sweep catches up.
    await within(SWEEP_MS, this.#guard(ready));
  }

  async call(call: ModelCall, options: PlacedCallOptions): Promise<ChatResult> {
    if (this.#failure) throw this.#failure;
    options.drain?.throwIfAborted();
    if (!this.#signals) this.#heed(options);
    const { endpoint, request } = call;
    // With the request in it, a setting that was mended before a resume does not get the old answer.
    // Its `document` is left out, since a resume gives another to a call that failed before.
    const id = digest(JSON.stringify([options.place, endpoint, { ...request, document: undefined }]));
    this.#idsByPlace.set(options.place, id);
    return new Promise((resolve, reject) => {
      const job: CallJob = { format: JOB_FORMAT, run: this.#run, call: id, endpoint, request };
      const open = { job, resolve, reject };
      this.#open.set(id, open);
      if (this.#unsent.push(open) === 1) setImmediate(() => void this.#guard(this.#send()));
    });
  }

  journalled(place: string): void {
    const id = this.#idsByPlace.get(place);
    if (id !== undefined) this.#journalled.push(id);
    this.#idsByPlace.delete(place);
  }

  /** Unless the run is `finished`, answers that are not journalled stay for a resume. */
  async close(finished: boolean): Promise<void> {
    clearInterval(this.#timer);
    this.#monitor.reportConcurrency();
    const queues = [...this.#queues.values()];
    const tidied = Promise.allSettled([
      this.#mailbox.forget(this.#journalled.splice(0)),
      this.#mailbox.stop(this.#turn),
      finished ? this.#mailbox.remove() : this.#mailbox.removeIfEmpty(),
      ...queues.map((queue) => queue.trimEvents(EVENTS_KEPT).finally(() => queue.close())),
    ]);
    // What cannot be removed now expires.
    if (this.link.redis.status === 'ready') await within(CLOSE_MS, tidied);
    this.#listener.disconnect();
  }

  /** All calls of a run have the same signals. */
  #heed(signals: PlacedCallOptions): void {
    this.#signals = signals;
    signals.drain?.addEventListener('abort', () => void this.#guard(this.#withdraw()));
    signals.abort?.addEventListener('abort', () => this.#rejectAll(signals.abort!.reason));
  }

  /** Why no further call is to be made; undefined while the run goes on. */
  get #stopping(): unknown {
    return (this.#signals?.drain?.reason as unknown) ?? this.#failure;
  }

  async #send(): Promise<void> {
    await this.#enqueue(await this.#collect(this.#unsent.splice(0)));
  }

  /** Asks for calls, takes the answers that are there, and gives back the calls that have none. */
  async #collect(calls: readonly OpenCall[]): Promise<OpenCall[]> {
    const ids = calls.filter((open) => this.#isOpen(open)).map(({ job }) => job.call);
    if (ids.length === 0) return [];
    const answers = await this.#mailbox.ask(this.#turn, ids);
    ids.forEach((id, i) => answers[i] && this.#hear(id, answers[i]));
    return calls.filter((open) => this.#isOpen(open));
  }

  async #enqueue(calls: readonly OpenCall[]): Promise<void> {
    for (const [endpoint, queue] of this.#queues) {
      const jobs = calls
        .filter((open) => open.job.endpoint === endpoint && this.#isOpen(open))
        .map(({ job }) => ({
          name: 'call',
          data: job,
          opts: { jobId: jobId(job), removeOnComplete: true, removeOnFail: true },
        }));
      if (jobs.length > 0 && !this.#stopping) await queue.addBulk(jobs);
    }
  }

  #hear(id: string, text: string): void {
    const open = this.#open.get(id);
    if (!open) return;
    const answer = readMessage(answerSchema, text);
    if (answer?.kind === 'result') {
      this.#open.delete(id);
      return open.resolve(answer.result);
    }
    void this.#guard(this.#mailbox.forget([id]));
    if (!answer) {
      const problem = "a worker's answer cannot be read";
      this.#drop(open, new StoppedError(problem, 'Use the same version of sumdrift everywhere.'));
    } else if (answer.kind === 'fault' && answer.turn === this.#turn)
      this.#drop(open, new StoppedError(answer.problem, answer.remedy));
    else if (this.#stopping) this.#drop(open, this.#stopping);
  }

  #tick(): void {
    if (this.#sweepingSince === undefined) {
      this.#sweepingSince = performance.now();
      void this.#guard(this.#sweep()).then(() => (this.#sweepingSince = undefined));
      return;
    }
    const { redis, shown } = this.link;
    if (redis.status !== 'ready') this.notice(`Redis at ${shown} is away. Waiting for it.`);
    if (performance.now() - this.#sweepingSince > OUTAGE_MS)
      this.#fail(new Error(`no answer in ${OUTAGE_MS / 1000} s`));
  }

  async #sweep(): Promise<void> {
    await this.#mailbox.forget(this.#journalled.splice(0));
    if (this.#stopping) return this.#withdraw();
    const calls = [...this.#open.values()];
    const keys = calls.map(({ job }) => this.#queueOf(job).toKey(jobId(job)));
    const queued = (await this.link.redis.call('EVAL', [WHICH_EXIST, keys.length, ...keys])) as number[];
    await this.#collect(calls);
    await this.#enqueue(calls.filter((_, i) => !queued[i]));
    await this.#monitor.look();
  }

  /** Takes back every job that no worker holds. The others are paid for, or will soon be returned. */
  async #withdraw(): Promise<void> {
    await this.#mailbox.stop(this.#turn);
    const calls = [...this.#open.values()];
    const removed = await Promise.all(calls.map(({ job }) => this.#queueOf(job).remove(jobId(job))));
    const unanswered = await this.#collect(calls.filter((_, i) => removed[i]));
    await this.#mailbox.forget(unanswered.map(({ job }) => job.call));
    for (const open of unanswered) this.#drop(open, this.#stopping);
  }

  #guard(work: Promise<unknown>): Promise<unknown> {
    return work.catch((error) => this.#fail(error));
  }

  #fail(error: unknown): void {
    this.#failure ??=
      error instanceof StoppedError
        ? error
        : new StoppedError(`Redis at ${this.link.shown} failed (${messageOf(error)})`, 'Check the server.');
    // The WorkerMonitor's stop leaves Redis working, so the jobs can still be taken back.
    if (error instanceof StoppedError) void this.#guard(this.#withdraw());
    else this.#rejectAll(this.#failure);
  }

  #rejectAll(reason: unknown): void {
    for (const open of this.#open.values()) this.#drop(open, reason);
  }

  #drop(open: OpenCall, reason: unknown): void {
    this.#open.delete(open.job.call);
    open.reject(reason);
  }

  #isOpen({ job }: OpenCall): boolean {
    return this.#open.has(job.call);
  }

  #queueOf({ endpoint }: CallJob): Queue {
    return this.#queues.get(endpoint)!;
  }
}

/** BullMQ ignores a job whose id it already has. */
function jobId({ run, call }: CallJob): string {
  return `${run}-${call}`;
}
