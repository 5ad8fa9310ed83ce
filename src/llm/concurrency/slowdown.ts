/** Added to each latency, so that the jitter of a server that answers at once does not look like a queue. */
const JITTER_MS = 25;
/** The fewest replies that can set a usual latency, or be compared with one. */
const FEWEST = 4;

/** Requests that were sent in a row. It is judged once all have ended, since the first replies are the short ones. */
interface Batch {
  unsent: number;
  open: number;
  /** The logarithms of the latencies, by origin. */
  logs: Map<string, number[]>;
}

/**
 * Measures how much slower than usual the replies are. Each app and judge has a usual latency of its own: the lowest
 * mean of any batch of its replies. The means are geometric, since latencies vary severalfold with the document.
 */
export class Slowdown {
  private batch: Batch | undefined;
  private readonly usual = new Map<string, number>();

  /**
   * A request is being sent; if it begins a batch, that has `batchSize` requests. The function that this gives takes
   * the latency of its reply, if any. At the end of a batch it gives the batch's latency as a multiple of the usual.
   */
  sent(origin: string, batchSize: number): (latencyMs: number | undefined) => number | undefined {
    if (!this.batch?.unsent) this.batch = { unsent: batchSize, open: batchSize, logs: new Map() };
    const { batch } = this;
    batch.unsent--;
    return (latencyMs) => {
      if (latencyMs !== undefined)
        batch.logs.set(origin, [...(batch.logs.get(origin) ?? []), Math.log(latencyMs + JITTER_MS)]);
      return --batch.open === 0 ? this.measure(batch) : undefined;
    };
  }

  /** The next request begins a batch, and the one that was being filled is never judged. */
  beginBatch(): void {
    this.batch = undefined;
  }

  /** The latencies of the next batch will count as usual. */
  forgetUsual(): void {
    this.usual.clear();
  }

  private measure(batch: Batch): number | undefined {
    const excesses = [...batch.logs].flatMap(([origin, logs]) => {
      const usual = this.usual.get(origin);
      return usual === undefined ? [] : logs.map((log) => log - usual);
    });
    // The standard errors keep a few long or short documents from looking like a change.
    const excess = excesses.length >= FEWEST ? mean(excesses) - standardError(excesses) : undefined;
    for (const [origin, logs] of batch.logs) {
      if (logs.length < FEWEST) continue;
      const latency = mean(logs) + standardError(logs);
      // An origin that begins late may never have met the server without a queue.
      const usual = this.usual.get(origin) ?? latency - Math.max(0, excess ?? 0);
      this.usual.set(origin, Math.min(usual, latency));
    }
    return excess === undefined ? undefined : Math.exp(excess);
  }
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function standardError(values: readonly number[]): number {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}
