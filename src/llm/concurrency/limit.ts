import type { Attempt } from '../attempt.js';
import type { ResponseHeaders } from '../faults.js';
import type { Exchange } from '../http.js';

/** An attempt, with the status and headers of its response if there was one. */
export type Outcome = Attempt & { status?: number; headers?: ResponseHeaders };

export function outcomeOf(attempt: Attempt, exchange: Exchange): Outcome {
  if (exchange.kind !== 'response') return attempt;
  return { ...attempt, status: exchange.status, headers: exchange.headers };
}

/** Decides how many requests may be in flight, from how earlier requests ended. */
export interface Limit {
  /** At least 1. A fraction counts as the whole number below it. */
  readonly value: number;
  /** No request is to be sent before this time. */
  readonly pausedUntil?: number;
  /** What it found, if it had to search and any request was answered, with the setting that kept it from more. */
  readonly settled?: { calls: number; heldBy?: 'max_concurrency' | 'timeout_seconds' };
  /** A request is being sent. The function that this gives takes its outcome, or nothing if it was dropped. */
  sent(origin: string): (outcome?: Outcome) => void;
}

/**
 * A rate limit takes a quarter off the limit, at most once for each wave of concurrent requests. Each success
 * gives a quarter of a slot back. So one good wave undoes a cut, and stray 429s cost next to nothing.
 */
const CUT = 0.75;
const RECOVERY = 0.25;

/** A `concurrency` that is a number: it falls with rate limits, and recovers with successes. */
export class FixedLimit implements Limit {
  value: number;
  private cuts = 0;

  constructor(private readonly maximum: number) {
    this.value = maximum;
  }

  sent(): (outcome?: Outcome) => void {
    const wave = this.cuts;
    return (outcome) => {
      if (outcome?.kind === 'reply') this.value = Math.min(this.maximum, this.value + RECOVERY);
      // A request that was sent before the last cut says nothing about the present limit.
      if (outcome?.kind !== 'rate_limit' || wave !== this.cuts) return;
      this.cuts++;
      this.value = Math.max(1, this.value * CUT);
    };
  }
}
