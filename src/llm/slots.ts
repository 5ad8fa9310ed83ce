import { interruptible } from './waiting.js';

/** Caps the requests in flight. The limit is read anew whenever a slot is asked for or released. */
export class Slots {
  private taken = 0;
  private readonly retries = new Set<() => void>();
  private readonly fresh = new Set<() => void>();

  constructor(private readonly limit: { readonly value: number }) {}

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

  private grantFreeSlots(): void {
    while (this.taken + 1 <= this.limit.value) {
      const queue = this.retries.size > 0 ? this.retries : this.fresh;
      const [next] = queue;
      if (!next) return;
      queue.delete(next);
      this.taken++;
      next();
    }
  }
}
