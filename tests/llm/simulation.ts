// A seeded discrete-event simulation of a run against a server. The retry layer is the real one; no time passes.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { StoppedError } from '../../src/base/errors.js';
import { type Random, seededRandom } from '../../src/base/random.js';
import { endpointSchema } from '../../src/config/endpoint.js';
import { NO_USAGE, timedOut } from '../../src/llm/attempt.js';
import type { Outcome } from '../../src/llm/concurrency/limit.js';
import { Retrier } from '../../src/llm/retrier.js';
import type { Clock } from '../../src/llm/waiting.js';

export interface Scenario {
  documents: number;
  /** The calls that the server works on at once, at this time. */
  slots?: (ms: number) => number;
  /** Calls beyond the slots wait, in place of a refusal. */
  queues?: boolean;
  /** The status of a refusal. */
  status?: number;
  retryAfterMs?: number;
  /** The mean time of an app's call and of a judge's. */
  latencyMs?: [app: number, judge: number];
  /** The standard deviation of the logarithm of a call's time. */
  spread?: number;
  /** Multiplies the time of a call that begins at this time, whatever the load. */
  drift?: (ms: number) => number;
  /** The share of requests that are refused, whatever the load. */
  strays?: number;
  /** Requests a minute, which are renewed bit by bit or when the minute ends. */
  quota?: { perMinute: number; renewal: 'steady' | 'each minute'; headers?: boolean };
  settings?: object;
}

const REFUSAL_MS = 20;

class SimulatedClock implements Clock {
  private time = 0;
  private readonly timers: { at: number; wake?: () => void }[] = [];

  now = (): number => this.time;

  after(ms: number, wake: () => void): () => void {
    const timer: (typeof this.timers)[number] = { at: this.time + ms, wake };
    this.timers.splice(this.timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
    return () => (timer.wake = undefined);
  }

  async runOut(): Promise<void> {
    await nextTurn();
    for (let timer; (timer = this.timers.shift());) {
      if (!timer.wake) continue;
      this.time = timer.at;
      timer.wake();
      await nextTurn();
    }
  }
}

class SimulatedServer {
  readonly counts = { requests: 0, refused: 0, timeouts: 0, mostAtOnce: 0, workMs: 0 };
  private working = 0;
  private readonly waiting: (() => void)[] = [];
  private quotaUsed = 0;
  private quotaReadAt = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly timeoutSeconds: number,
  ) {}

  request(meanMs: number): Promise<Outcome> {
    const { clock, counts } = this;
    const { queues, quota, strays = 0, spread = 0, drift, status = 429, retryAfterMs = null } = this.scenario;
    counts.requests++;
    return new Promise((resolve) => {
      const left = this.quotaLeft();
      if (left < 1 || this.random.uniform() < strays || (!queues && this.isFull())) {
        counts.refused++;
        const kind = status === 429 ? 'rate_limit' : 'passing';
        clock.after(REFUSAL_MS, () =>
          resolve({ kind, status, reason: 'busy', retryAfterMs, usage: NO_USAGE }),
        );
        return;
      }
      this.quotaUsed++;
      const headers = quota?.headers
        ? {
            'x-ratelimit-limit-requests': String(quota.perMinute),
            'x-ratelimit-remaining-requests': String(Math.floor(left - 1)),
          }
        : {};
      // The server does the work of a request even after its client has given up.
      const cancelTimeout = clock.after(this.timeoutSeconds * 1000, () => {
        counts.timeouts++;
        resolve(timedOut(this.timeoutSeconds));
      });
      this.waiting.push(() => {
        const ms =
          meanMs * Math.exp(spread * this.random.normal() - spread ** 2 / 2) * (drift?.(clock.now()) ?? 1);
        counts.workMs += ms;
        clock.after(ms, () => {
          this.working--;
          this.startWaiting();
          cancelTimeout();
          const reply = { outcome: 'ok', text: '', cutOff: false, model: null, usage: NO_USAGE } as const;
          resolve({ kind: 'reply', reply, usage: NO_USAGE, status: 200, headers });
        });
      });
      counts.mostAtOnce = Math.max(counts.mostAtOnce, this.working + this.waiting.length);
      this.startWaiting();
    });
  }

  private isFull(): boolean {
    return this.working >= (this.scenario.slots?.(this.clock.now()) ?? Infinity);
  }

  private startWaiting(): void {
    while (this.waiting.length > 0 && !this.isFull()) {
      this.working++;
      this.waiting.shift()!();
    }
  }

  private quotaLeft(): number {
    const { quota } = this.scenario;
    if (!quota) return Infinity;
    const [then, now] = [this.quotaReadAt / 60_000, this.clock.now() / 60_000];
    const minutes = quota.renewal === 'steady' ? now - then : Math.floor(now) - Math.floor(then);
    this.quotaUsed = Math.max(0, this.quotaUsed - minutes * quota.perMinute);
    this.quotaReadAt = this.clock.now();
    return quota.perMinute - this.quotaUsed;
  }
}

/** Makes an app's call and then a judge's for each document, with two documents in work for each slot, as a run does. */
export async function simulateRun(scenario: Scenario, seed: number) {
  const settings = endpointSchema.parse({
    base_url: 'http://localhost',
    concurrency: 'auto',
    ...scenario.settings,
  });
  const clock = new SimulatedClock();
  const random = seededRandom(seed);
  const server = new SimulatedServer(scenario, clock, random, settings.timeout_seconds);
  const retrier = new Retrier(settings, { clock, random: () => random.uniform() });
  const [app, judge] = scenario.latencyMs ?? [400, 400];
  const run = { begun: 0, inWork: 0, answered: 0, seconds: 0 };
  const work = async (): Promise<void> => {
    while (run.begun < scenario.documents) {
      const document = String(run.begun++);
      for (const [origin, meanMs] of Object.entries({ app, judge })) {
        const { outcome } = await retrier.run({
          request: { origin, document },
          tokens: () => 0,
          attempt: () => server.request(meanMs),
          stopError: (cause, reason) => new StoppedError(cause, reason),
        });
        if (outcome === 'ok') run.answered++;
        run.seconds = clock.now() / 1000;
        widen();
      }
    }
  };
  const widen = (): void => {
    for (; run.inWork < 2 * retrier.capacity; run.inWork++) void work();
  };
  widen();
  await clock.runOut();
  return {
    ...server.counts,
    seconds: run.seconds,
    lost: 2 * scenario.documents - run.answered,
    refusedShare: server.counts.refused / server.counts.requests,
    notice: retrier.describeConcurrency('the server'),
  };
}
