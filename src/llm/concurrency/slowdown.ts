/** Added to each latency, so that the jitter of a server that answers at once does not look like a queue. */
const JITTER_MS = 25;
/** The fewest replies of one origin that can set its usual latency. */
const FEWEST = 3;

/**
 * Measures how much slower than usual the replies are. Each app and judge has a usual latency of its own: the lowest
 * mean of any batch of its replies. Latencies are logarithms here, since they vary severalfold with the document.
 */
export class Slowdown {
  /** The replies in the present batch. */
  count = 0;
  private readonly batch = new Map<string, number[]>();
  private readonly usual = new Map<string, number>();

  add(origin: string, latencyMs: number): void {
    if (!this.batch.has(origin)) this.batch.set(origin, []);
    this.batch.get(origin)!.push(Math.log(latencyMs + JITTER_MS));
    this.count++;
  }

  /** Ends the batch. Gives its latency as a multiple of the usual, or undefined where none is known yet. */
  measure(): number | undefined {
    let excess = 0;
    let compared = 0;
    for (const [origin, logs] of this.batch) {
      const usual = this.usual.get(origin);
      if (usual === undefined) continue;
      excess += (mean(logs) - usual) * logs.length;
      compared += logs.length;
    }
    const slowdown = compared >= FEWEST ? excess / compared : undefined;
    for (const [origin, logs] of this.batch) {
      if (logs.length < FEWEST) continue;
      // The standard error keeps a few short documents from setting a latency that no later batch can match.
      const latency = mean(logs) + standardError(logs);
      // An origin that begins late may never have met the server without a queue.
      const usual = this.usual.get(origin) ?? latency - Math.max(0, slowdown ?? 0);
      this.usual.set(origin, Math.min(usual, latency));
    }
    this.discardBatch();
    return slowdown === undefined ? undefined : Math.exp(slowdown);
  }

  discardBatch(): void {
    this.batch.clear();
    this.count = 0;
  }

  /** The latencies of the next batch will count as usual. */
  forgetUsual(): void {
    this.usual.clear();
  }
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function standardError(values: readonly number[]): number {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}
