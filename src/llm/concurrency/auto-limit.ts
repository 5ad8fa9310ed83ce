// `"concurrency": "auto"`. docs/guides/providers.md gives the rules in prose.
import type { Clock } from '../waiting.js';
import { headroom } from './headroom.js';
import type { Limit, Outcome } from './limit.js';
import { type Check, Refusals } from './refusals.js';
import { Slowdown } from './slowdown.js';

/** Low enough for a local server that makes one call at a time. */
export const FIRST_LIMIT = 4;
/** What a reply adds to the limit after a cut. At a hard limit, each slot added costs two refusals. */
const PROBE = 0.02;
/** Replies that take this many times their usual latency are taken to wait in a queue. */
const QUEUEING = 2.5;
/** What a reply adds to the limit after a cut for latency. A short queue costs nothing, so this is above `PROBE`. */
const QUEUE_PROBE = 0.1;
/** The fewest replies whose latency is judged together. */
const BATCH = 12;
/** The limit rises only while the server could work off all requests in flight within this share of the timeout. */
const TIMEOUT_SHARE = 0.4;
/** The pause when a quota is used up and the server does not say for how long. */
const PAUSE_MS = 1_000;
/** Pauses end this long after the last reply, so that calls can reach `max_wait_seconds` and stop the run. */
const PAUSES_END_MS = 120_000;
/** Statuses with which a server that is full refuses, besides 429. */
const BUSY = new Set<number | undefined>([503, 529]);

interface Request {
  origin: string;
  sentAt: number;
  /** The state when it was sent. */
  inFlight: number;
  limit: number;
  cuts: number;
  replies: number;
  check: Check;
}

/** Finds how many requests a server takes at once, from its 429s, rate-limit headers, latency and timeouts. */
export class AutoLimit implements Limit {
  pausedUntil = 0;
  private limit: number;
  private inFlight = 0;
  private mostInFlight = 0;
  private replies = 0;
  private repliedAt: number;
  private fastestMs = Infinity;
  private cuts = 0;
  /** The last cut. Without one, each reply adds a slot, which doubles the limit with each wave. */
  private cut: { to: number; cause: 'refusal' | 'queue' } | undefined;
  private readonly refusals = new Refusals();
  /** The state when the server began to refuse, until a request gets through again. */
  private beforeRefusals: { load: number; cuts: number } | undefined;
  private readonly slowdown = new Slowdown();
  /** The state before a cut for latency, until the next batch shows whether the cut helped. */
  private beforeTrial: { limit: number; slowdown: number } | undefined;
  /** By origin, since each model has a quota of its own. */
  private readonly quotas = new Map<string, { tokensPerCall?: number; room: number; staleAt: number }>();
  private room = Infinity;
  /** Moving averages over the last few waves. */
  private recent = { latencyMs: 0, repliesMeanwhile: 0, limit: 0 };

  constructor(
    private readonly ceiling: number,
    private readonly timeoutMs: number,
    private readonly clock: Pick<Clock, 'now'>,
  ) {
    this.limit = Math.min(FIRST_LIMIT, ceiling);
    this.repliedAt = clock.now();
  }

  get value(): number {
    return Math.max(1, Math.floor(Math.min(this.limit, this.room)));
  }

  get settled(): Limit['settled'] {
    if (this.replies === 0) return undefined;
    const limit = this.cut || this.room < this.limit ? Math.round(this.recent.limit) : this.value;
    const calls = Math.min(limit, this.mostInFlight);
    if (calls >= this.ceiling) return { calls, heldBy: 'max_concurrency' };
    return this.recent.latencyMs > 0.9 * this.timeoutMs * TIMEOUT_SHARE
      ? { calls, heldBy: 'timeout_seconds' }
      : { calls };
  }

  sent(origin: string): (outcome?: Outcome) => void {
    const { limit, cuts, replies } = this;
    const sentAt = this.clock.now();
    const inFlight = ++this.inFlight;
    const request = { origin, sentAt, inFlight, limit, cuts, replies, check: this.refusals.sent(sentAt) };
    const measure = this.slowdown.sent(origin, Math.max(BATCH, Math.ceil(this.value / 2)));
    this.mostInFlight = Math.max(this.mostInFlight, inFlight);
    return (outcome) => {
      const latencyMs = this.clock.now() - sentAt;
      this.inFlight--;
      if (outcome?.kind === 'reply') this.replied(request, latencyMs, outcome);
      else if (outcome?.kind === 'rate_limit' || (outcome?.kind === 'passing' && BUSY.has(outcome.status)))
        this.refused(request, outcome.retryAfterMs);
      // A timer can fire a little early.
      else if (outcome && latencyMs >= 0.99 * this.timeoutMs) this.timedOut(request);
      if (!this.isCurrent(request)) return;
      const slowdown = measure(outcome?.kind === 'reply' ? latencyMs : undefined);
      if (slowdown !== undefined) this.judgeLatency(slowdown, inFlight);
    };
  }

  private get nearsTimeout(): boolean {
    return this.recent.latencyMs > this.timeoutMs * TIMEOUT_SHARE;
  }

  /** A request that was sent before the last cut says nothing about the present limit. */
  private isCurrent(request: Request): boolean {
    return request.cuts === this.cuts;
  }

  private replied(request: Request, latencyMs: number, outcome: Outcome): void {
    const { recent } = this;
    const weight = 1 / Math.min(++this.replies, Math.max(BATCH, this.limit));
    recent.latencyMs += (latencyMs - recent.latencyMs) * weight;
    recent.repliesMeanwhile += (this.replies - request.replies - recent.repliesMeanwhile) * weight;
    recent.limit += (this.value - recent.limit) * weight;
    this.repliedAt = this.clock.now();
    this.fastestMs = Math.min(this.fastestMs, latencyMs);
    this.readHeaders(request, latencyMs, outcome);
    if (request.cuts > (this.beforeRefusals?.cuts ?? 0)) this.beforeRefusals = undefined;
    if (!this.isCurrent(request)) return;
    this.refusals.accepted(request.check);
    // Without a far quicker reply to go by, the model may be this slow at any load.
    const queues = this.nearsTimeout && this.fastestMs < recent.latencyMs / 2;
    if (queues && latencyMs > this.timeoutMs / 2) this.lower(this.limit * 0.75, 'queue');
    else if (!this.beforeTrial) this.grow(request);
  }

  private grow(request: Request): void {
    const { repliesMeanwhile, latencyMs } = this.recent;
    // Little's law: if the server is already full, a request takes the limit divided by the throughput.
    const withinTimeout = (repliesMeanwhile / Math.max(1, latencyMs)) * this.timeoutMs * TIMEOUT_SHARE;
    // A limit far above what was ever in flight has not been tested.
    const most = Math.min(this.ceiling, withinTimeout, this.room, 2 * this.mostInFlight);
    this.limit = Math.max(this.limit, Math.min(this.limit + this.step(request), most));
  }

  private step(request: Request): number {
    if (!this.cut) return 1;
    if (this.cut.cause === 'queue') return QUEUE_PROBE;
    // Each slot that has held for a whole request is a further sign that the server's limit has risen.
    return Math.min(1, PROBE * 4 ** Math.floor(request.limit - this.cut.to));
  }

  /** Lowers the limit to the requests that the server has accepted, by at least one and at most half. */
  private refused(request: Request, retryAfterMs: number | null): void {
    const now = this.clock.now();
    if (!this.refusals.refused(request.check, request.sentAt, now)) return;
    // The limit may have overshot by far, where refusals are slow to come back. The replies show what was accepted.
    this.beforeRefusals ??= { load: Math.min(this.value, this.recent.repliesMeanwhile), cuts: this.cuts };
    this.lower(Math.min(this.value - 1, Math.max(this.inFlight, this.value / 2)), 'refusal');
    if (this.inFlight > 0 && this.limit > this.beforeRefusals.load / 4) return;
    // Far fewer requests are refused all the same, so a quota is used up.
    this.pausedUntil = Math.min(now + (retryAfterMs ?? PAUSE_MS), this.repliedAt + PAUSES_END_MS);
    // Once it is renewed, the search starts anew, unless the quota has only ever allowed a few.
    if (this.beforeRefusals.load > FIRST_LIMIT || this.replies === 0) this.cut = undefined;
  }

  private timedOut(request: Request): void {
    // Where other replies come quickly, the document was at fault and not the load.
    const othersAreQuick = this.replies > request.replies && !this.nearsTimeout;
    if (this.isCurrent(request) && !othersAreQuick) this.lower(this.limit / 2, 'queue');
  }

  /** Halves the load at which replies were slow. If they stay as slow, the load was not the cause, and the cut is undone. */
  private judgeLatency(slowdown: number, load: number): void {
    const { beforeTrial, limit } = this;
    this.beforeTrial = undefined;
    if (beforeTrial && slowdown > beforeTrial.slowdown / Math.SQRT2) {
      this.slowdown.forgetUsual();
      this.limit = beforeTrial.limit;
    } else if (slowdown > QUEUEING && load >= 2) {
      this.lower(Math.min(limit, load) / 2, 'queue');
      this.beforeTrial = { limit, slowdown };
    }
  }

  private readHeaders({ origin }: Request, latencyMs: number, { headers = {}, usage }: Outcome): void {
    const now = this.clock.now();
    const tokens = (usage.prompt_tokens ?? 0) + (usage.completion_tokens ?? 0);
    const earlier = this.quotas.get(origin)?.tokensPerCall || tokens;
    const tokensPerCall = earlier + (tokens - earlier) / BATCH;
    this.quotas.set(origin, {
      tokensPerCall,
      room: headroom(headers, tokensPerCall),
      staleAt: now + latencyMs,
    });
    const current = [...this.quotas.values()].filter(({ staleAt }) => staleAt >= now);
    this.room = Math.min(...current.map(({ room }) => room));
  }

  private lower(limit: number, cause: 'refusal' | 'queue'): void {
    this.limit = Math.max(1, Math.floor(limit));
    this.cut = { to: this.limit, cause };
    this.cuts++;
    this.beforeTrial = undefined;
    this.slowdown.beginBatch();
  }
}
