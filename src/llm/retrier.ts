import type { StoppedError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { type EndpointConfig, mostAtOnce } from '../config/endpoint.js';
import { type Attempt, NO_USAGE } from './attempt.js';
import type { CallOptions, ChatFailure, ChatResult, Usage } from './chat.js';
import { addUsage } from './completion.js';
import { AutoLimit } from './concurrency/auto-limit.js';
import { FixedLimit, type Limit, type Outcome } from './concurrency/limit.js';
import type { StopCause } from './fatal-errors.js';
import { Health } from './health.js';
import { localPacer, type Pacer } from './pacing.js';
import { Slots } from './slots.js';
import { type Clock, sleep, systemClock } from './waiting.js';

export type Limits = Pick<
  EndpointConfig,
  | 'concurrency'
  | 'max_concurrency'
  | 'timeout_seconds'
  | 'max_attempts'
  | 'max_wait_seconds'
  | 'backoff_ms'
  | 'requests_per_minute'
  | 'tokens_per_minute'
>;

export interface RetrierOptions {
  /** Replaces this process's own pacer, so that several processes can share a rate limit. */
  pacer?: Pacer;
  clock?: Clock;
  /** Uniform on [0, 1), for jitter. */
  random?: () => number;
}

/** One thing to ask of a model or an app. */
export interface Task {
  /** Tasks of one origin fail together. Those of one document count as one. */
  request: { origin: string; document?: string };
  /** The tokens to book with the pacer. */
  tokens(): number;
  /** Makes one attempt. It rejects only with the reason of a signal. */
  attempt(signals: readonly AbortSignal[]): Promise<Outcome>;
  stopError(cause: StopCause, reason: string): StoppedError;
}

const MAX_BACKOFF_MS = 60_000;
/** The shortest wait after a 429, so that `retry-after: 0` cannot make a busy loop. */
const MIN_WAIT_MS = 5;
/** Failed connections in a row before an endpoint counts as unreachable, however low `max_attempts` is. */
const UNREACHABLE_TO_STOP = 3;

/** One call, over all its attempts. */
interface Call {
  task: Task;
  request: Task['request'];
  health: Health;
  /** Signals that end the call while it waits for a slot, its turn or a retry. */
  waitSignals: AbortSignal[];
  /** Signals that also drop a request in flight. */
  requestSignals: AbortSignal[];
  usage: Usage;
  attempts: number;
  /** The attempts that count against `max_attempts`. */
  failures: number;
  rateLimits: number;
  waitedMs: number;
  firstRequest: number;
}

/** A result, or the milliseconds to wait before the next attempt. */
type Step = ChatResult | number;

/** The only retry layer: the slots, pacing and backoff of one endpoint or app, and the decision to give up on it. */
export class Retrier {
  private readonly limit: Limit;
  private readonly slots: Slots;
  private readonly clock: Clock;
  private readonly pacer: Pacer | undefined;
  private readonly stopped = new AbortController();
  private readonly closed = new AbortController();
  private readonly healths = new Map<string, Health>();
  private unreachable = 0;

  constructor(
    private readonly limits: Limits,
    private readonly options: RetrierOptions = {},
  ) {
    this.clock = options.clock ?? systemClock;
    this.limit =
      limits.concurrency === 'auto'
        ? new AutoLimit(mostAtOnce(limits), limits.timeout_seconds * 1000, this.clock)
        : new FixedLimit(limits.concurrency);
    this.slots = new Slots(this.limit);
    this.pacer = options.pacer ?? localPacer(limits, this.clock);
  }

  /** How many tasks it can work on at once. With "auto" this changes. */
  get capacity(): number {
    return this.limits.concurrency === 'auto' ? this.limit.value : this.limits.concurrency;
  }

  /** Says what "auto" settled on for `subject`, such as "endpoint main". Undefined where there is nothing to say. */
  describeConcurrency(subject: string): string | undefined {
    const { settled } = this.limit;
    if (settled === undefined) return undefined;
    const advice = settled.heldBy ? ` A higher ${settled.heldBy} would let it try more.` : '';
    return `The concurrency of ${subject} settled on ${plural(settled.calls, 'call')} at once.${advice}`;
  }

  /** Rejects with a StoppedError when no further task can succeed, or with the reason of a signal. */
  async run(task: Task, { drain, abort }: CallOptions = {}): Promise<ChatResult> {
    const { request } = task;
    const health = this.healths.get(request.origin) ?? new Health();
    this.healths.set(request.origin, health);
    const call: Call = {
      task,
      request,
      health,
      waitSignals: [this.stopped.signal, abort, drain].filter((signal) => signal !== undefined),
      requestSignals: abort ? [abort, this.closed.signal] : [this.closed.signal],
      usage: NO_USAGE,
      attempts: 0,
      failures: 0,
      rateLimits: 0,
      waitedMs: 0,
      firstRequest: 0,
    };
    for (;;) {
      await this.slots.take(call.attempts > 0, call.waitSignals);
      const step = await this.attempt(call).finally(() => this.slots.release());
      if (typeof step !== 'number') return step;
      if (step > 0) await sleep(this.clock, step, call.waitSignals);
    }
  }

  /** Ends every task, waiting or in flight, with `reason`. */
  close(reason: Error): void {
    this.stopped.abort(reason);
    this.closed.abort(reason);
  }

  /** Runs within a slot, so that a stop takes hold before the slot moves on. */
  private async attempt(call: Call): Promise<Step> {
    const { health } = call;
    const pauseMs = (this.limit.pausedUntil ?? 0) - this.clock.now();
    if (pauseMs > 0) await sleep(this.clock, pauseMs, call.waitSignals);
    const booked = this.pacer ? await this.pace(this.pacer, call) : 0;
    for (const signal of call.waitSignals) signal.throwIfAborted();

    const ended = this.limit.sent(call.request.origin);
    const number = health.requestSent();
    if (call.attempts++ === 0) call.firstRequest = number;
    const start = this.clock.now();
    let attempt: Outcome | undefined;
    try {
      attempt = await call.task.attempt(call.requestSignals);
    } finally {
      health.requestEnded(number);
      ended(attempt);
    }
    const latencyMs = this.clock.now() - start;

    call.usage = addUsage(call.usage, attempt.usage);
    this.unreachable = attempt.kind === 'unreachable' ? this.unreachable + 1 : 0;
    const { prompt_tokens, completion_tokens } = attempt.usage;
    if (this.pacer && prompt_tokens !== null) {
      // A correction that fails must not cost a reply that was paid for; the next booking reports the fault.
      Promise.resolve(this.pacer.correct(prompt_tokens + (completion_tokens ?? 0) - booked)).catch(() => {});
    }
    return this.decide(call, attempt, latencyMs);
  }

  /** Waits for the call's turn, and returns the tokens that were booked. */
  private async pace(pacer: Pacer, { task, waitSignals }: Call): Promise<number> {
    const tokens = task.tokens();
    const delay = await pacer.reserve(tokens);
    if (delay > 0) await sleep(this.clock, delay, waitSignals);
    return tokens;
  }

  private decide(call: Call, attempt: Attempt, latencyMs: number): Step {
    switch (attempt.kind) {
      case 'reply': {
        call.health.answered();
        return { latencyMs, ...attempt.reply, usage: call.usage, attempts: call.attempts };
      }
      case 'row':
        if (attempt.outcome !== 'rejected') call.health.answered();
        else if (call.health.rejected(call)) this.stop('all_rejected', attempt.reason, call);
        return failure(call, attempt.outcome, attempt.reason);
      case 'format':
        return 0;
      case 'fatal':
        return this.stop(attempt.cause, attempt.reason, call);
      case 'rate_limit':
        return this.afterRateLimit(call, attempt.reason, attempt.retryAfterMs);
      case 'unusable':
        return this.giveUp(call, attempt.reason);
      default:
        return this.afterFailure(call, attempt.reason, attempt.retryAfterMs);
    }
  }

  private afterRateLimit(call: Call, reason: string, retryAfterMs: number | null): Step {
    this.refuseLongWait(call, reason, retryAfterMs);
    const first = retryAfterMs === null ? Math.max(this.limits.backoff_ms, MIN_WAIT_MS) : MIN_WAIT_MS;
    const backoff = this.backoff(first, call.rateLimits++);
    const left = this.limits.max_wait_seconds * 1000 - call.waitedMs;
    if (left <= 0 || left < (retryAfterMs ?? 0)) {
      if (call.health.silentSince(call)) this.stop('long_wait', reason, call);
      return failure(call, 'error', `still rate limited after max_wait_seconds: ${reason}`);
    }
    const delay = Math.min(left, Math.max(retryAfterMs ?? 0, backoff));
    call.waitedMs += delay;
    return delay;
  }

  private afterFailure(call: Call, reason: string, retryAfterMs: number | null): Step {
    this.refuseLongWait(call, reason, retryAfterMs);
    if (++call.failures < this.limits.max_attempts) {
      return Math.max(retryAfterMs ?? 0, this.backoff(this.limits.backoff_ms, call.failures - 1));
    }
    return this.giveUp(call, reason);
  }

  private giveUp(call: Call, reason: string): ChatFailure {
    if (this.unreachable >= Math.max(UNREACHABLE_TO_STOP, call.failures))
      this.stop('unreachable', reason, call);
    if (call.health.failed(call)) this.stop('down', reason, call);
    return failure(call, 'error', reason);
  }

  private refuseLongWait(call: Call, reason: string, retryAfterMs: number | null): void {
    if (retryAfterMs === null || retryAfterMs <= this.limits.max_wait_seconds * 1000) return;
    this.stop('long_wait', `${reason}; retry after ${Math.ceil(retryAfterMs / 1000)} s`, call);
  }

  /** Uniform between half and all of min(60 s, first * 2^doublings). */
  private backoff(firstMs: number, doublings: number): number {
    const random = this.options.random ?? Math.random;
    return (Math.min(MAX_BACKOFF_MS, firstMs * 2 ** doublings) * (1 + random())) / 2;
  }

  /** Requests in flight may finish, and every other call rejects with the first cause. */
  private stop(cause: StopCause, reason: string, { task }: Call): never {
    this.stopped.abort(task.stopError(cause, reason));
    throw this.stopped.signal.reason;
  }
}

function failure({ usage, attempts }: Call, outcome: ChatFailure['outcome'], reason: string): ChatFailure {
  return { outcome, reason, usage, attempts };
}
