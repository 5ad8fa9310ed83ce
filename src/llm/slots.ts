import { interruptible } from './waiting.js';

/**
 * A rate limit takes a quarter off the limit, at most once for each wave of concurrent requests. Each success
 * gives a quarter of a slot back. So one good wave undoes a cut, and stray 429s cost next to nothing.
 */
const CUT = 0.75;
const RECOVERY = 0.25;

/** Caps the requests in flight, at a limit that falls with rate limits and recovers with successes. */
export class Slots {
  private limit: number;
  private taken = 0;
  private cuts = 0;
  private readonly retries = new Set<() => void>();
  private readonly fresh = new Set<() => void>();

  constructor(private readonly maximum: number) {
    this.limit = maximum;
  }

  /** Waits for a slot. Retries go first, so that work that was begun ends before more begins. */
  take(retry: boolean, signals: readonly AbortSignal[]): Promise<void> {
    const queue = retry ? this.retries : this.fresh;
    return interruptible(signals, (done) => {
      queue.add(done);
      this.grantFreeSlots();
      return () => queue.delete(done);
    });
  }

  /**
   * The slot moves on once pending promise callbacks have run, so the caller has stored its result by then. Waiting
   * for the next turn of the event loop would hold it until the whole wave of replies had been read.
   */
  release(): void {
    process.nextTick(() => {
      this.taken--;
      this.grantFreeSlots();
    });
  }

  /** How often the limit has been cut. A caller notes this when it sends a request, and passes it to `lower`. */
  get wave(): number {
    return this.cuts;
  }

  /** Cuts the limit. A request that was sent before the last cut says nothing about the present limit. */
  lower(wave: number): void {
    if (wave !== this.cuts) return;
    this.cuts++;
    this.limit = Math.max(1, this.limit * CUT);
  }

  raise(): void {
    this.limit = Math.min(this.maximum, this.limit + RECOVERY);
  }

  private grantFreeSlots(): void {
    while (this.taken + 1 <= this.limit) {
      const queue = this.retries.size > 0 ? this.retries : this.fresh;
      const [next] = queue;
      if (!next) return;
      queue.delete(next);
      this.taken++;
      next();
    }
  }
}
