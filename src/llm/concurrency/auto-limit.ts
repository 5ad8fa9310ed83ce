// `"concurrency": "auto"`. docs/concurrency.md gives the rules in prose.
import type { Clock } from '../waiting.js';
import { headroom } from './headroom.js';
import type { Limit, Outcome } from './limit.js';
import { Slowdown } from './slowdown.js';

/** Low enough for a local server that makes one call at a time. */
const FIRST_LIMIT = 4;
/** What a reply adds to the limit after a cut. At a hard limit, each slot added costs two refusals. */
const PROBE = 0.02;
/** Replies that take this many times their usual latency are taken to wait in a queue. */
const QUEUEING = 2.5;
/** What a reply adds to the limit after a cut for latency. A short queue costs nothing, so this is above `PROBE`. */
const QUEUE_PROBE = 0.1;
/** The fewest replies whose latency is judged together. */
const BATCH = 12;
/** The limit rises only while the server could work off all requests in flight within this share of the timeout. */
const TIMEOUT_SHARE = 0.5;
/** Statuses with which a server that is full refuses, besides 429. */
const BUSY = new Set<number | undefined>([503, 529]);

interface Request {
  origin: string;
  sentAt: number;
  /** The limit, and the numbers of cuts and of replies, when it was sent. */
  limit: number;
  cuts: number;
  replies: number;
  /** It was sent right after a 429, so it shows whether that was a stray one. */
  followsRefusal: boolean;
}

/** Finds how many requests a server takes at once, from its 429s, rate-limit headers, latency and timeouts. */
export class AutoLimit implements Limit {
  pausedUntil = 0;
  private limit: number;
  private inFlight = 0;
  private replies = 0;
  private cuts = 0;
  /** The last cut. Without one, each reply adds a slot, which doubles the limit with each wave. */
  private cut: { to: number; cause: 'refusal' | 'queue' } | undefined;
  /** Refusals that no request has followed yet, and until when any request counts as following one. */
  private refusals = { unchecked: 0, until: -Infinity };
  private readonly slowdown = new Slowdown();
  /** The state before a cut for latency, until the next batch shows whether the cut helped. */
  private beforeTrial: { limit: number; slowdown: number } | undefined;
  /** By origin, since each model has a quota of its own. */
  private readonly quotas = new Map<string, { tokensPerCall?: number; room: number; staleAt: number }>();
  private room = Infinity;
  /** Moving averages over the last few waves. */
  private recent = { latencyMs: 0, limit: 0 };

  constructor(
    private readonly ceiling: number,
    private readonly timeoutMs: number,
    private readonly clock: Pick<Clock, 'now'>,
  ) {
    this.limit = Math.min(FIRST_LIMIT, ceiling);
  }

  get value(): number {
    return Math.max(1, Math.floor(Math.min(this.limit, this.room)));
  }

  get settled(): number | undefined {
    if (this.replies === 0) return undefined;
    return this.cut || this.room < this.limit ? Math.round(this.recent.limit) : this.value;
  }

  sent(origin: string): (outcome?: Outcome) => void {
    const { limit, cuts, replies, refusals } = this;
    const sentAt = this.clock.now();
    const followsRefusal = refusals.unchecked > 0 || sentAt <= refusals.until;
    refusals.unchecked = Math.max(0, refusals.unchecked - 1);
    const request = { origin, sentAt, limit, cuts, replies, followsRefusal };
    this.inFlight++;
    return (outcome) => {
      const latencyMs = this.clock.now() - sentAt;
      this.inFlight--;
      if (outcome?.kind === 'reply') this.replied(request, latencyMs, outcome);
      else if (outcome?.kind === 'rate_limit') this.refused(request, latencyMs, outcome.retryAfterMs);
      else if (outcome?.kind === 'passing') {
        // A timer can fire a little early.
        if (latencyMs >= 0.99 * this.timeoutMs) this.timedOut(request);
        else if (BUSY.has(outcome.status)) this.refused(request, latencyMs, outcome.retryAfterMs);
      }
    };
  }

  private replied(request: Request, latencyMs: number, outcome: Outcome): void {
    const { recent } = this;
    const weight = 1 / Math.min(++this.replies, Math.max(BATCH, this.limit));
    recent.latencyMs += (latencyMs - recent.latencyMs) * weight;
    recent.limit += (this.value - recent.limit) * weight;
    this.readHeaders(request, latencyMs, outcome);
    // A request that was sent before the last cut says nothing about the present limit.
    if (request.cuts !== this.cuts) return;
    this.grow(request, latencyMs);
    this.slowdown.add(request.origin, latencyMs);
    if (this.slowdown.count >= Math.max(BATCH, request.limit / 2)) this.judgeLatency();
  }

  private grow(request: Request, latencyMs: number): void {
    // A limit that is not in use has not been tested.
    if (
      this.beforeTrial ||
      this.limit >= Math.min(this.room, 2 * (this.inFlight + 1) + this.replies - request.replies)
    )
      return;
    // Little's law: if the server is already full, a request waits for the limit divided by the throughput.
    const perMs = (this.replies - request.replies) / Math.max(1, latencyMs);
    const safe = perMs * this.timeoutMs * TIMEOUT_SHARE;
    this.limit = Math.max(this.limit, Math.min(this.limit + this.step(request), safe, this.ceiling));
  }

  private step(request: Request): number {
    if (!this.cut) return 1;
    if (this.cut.cause === 'queue') return QUEUE_PROBE;
    // Each slot that has held for a whole request is a further sign that the server's limit has risen.
    return Math.min(1, PROBE * 4 ** Math.floor(request.limit - this.cut.to));
  }

  /** Takes one slot for each refusal, which leaves as many as the server has accepted. */
  private refused(request: Request, latencyMs: number, retryAfterMs: number | null): void {
    const now = this.clock.now();
    this.refusals = { unchecked: this.refusals.unchecked + 1, until: now + 2 * latencyMs };
    if (!request.followsRefusal) return;
    this.lower(Math.min(this.value - 1, Math.max(this.inFlight, this.value / 2)), 'refusal');
    if (this.inFlight > 0) return;
    // The server refuses even a single request, so a quota is used up. Once that is renewed, the search starts anew.
    this.cut = undefined;
    this.pausedUntil = now + (retryAfterMs ?? 0);
  }

  private timedOut(request: Request): void {
    // Where other replies come quickly, the document was at fault and not the load.
    const othersAreQuick = this.replies > request.replies && this.recent.latencyMs < this.timeoutMs / 4;
    if (request.cuts === this.cuts && !othersAreQuick) this.lower(this.limit / 2, 'queue');
  }

  /** Halves the limit when replies are slow. If they stay as slow, the load was not the cause, and the cut is undone. */
  private judgeLatency(): void {
    const slowdown = this.slowdown.measure();
    const { beforeTrial, limit } = this;
    this.beforeTrial = undefined;
    if (slowdown === undefined) return;
    if (beforeTrial && slowdown > beforeTrial.slowdown / Math.SQRT2) {
      this.slowdown.forgetUsual();
      this.limit = beforeTrial.limit;
    } else if (slowdown > QUEUEING && limit >= 2) {
      this.lower(Math.min(limit, this.recent.limit) / 2, 'queue');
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
    this.slowdown.discardBatch();
  }
}
