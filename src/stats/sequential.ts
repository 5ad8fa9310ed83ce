/** The size of each bet on a drop, in units of the typical difference between two runs. */
const BETS = [0.05, 0.1, 0.2, 0.4, 0.8];

/**
 * A test of "the experiment is no worse" that may be looked at after every document.
 *
 * Were nothing changed, the experiment would be a random one of a document's observations, so for any f,
 * exp(f(experiment)) / mean(exp(f(observation))) has expectation 1. The product over documents is then a martingale,
 * as is its mean over several bets, and by Ville's inequality it ever reaches 1 / alpha with probability at most alpha.
 */
export class SequentialTest {
  readonly #logs = new Float64Array(2 * BETS.length);
  #squares = 0;
  #documents = 0;

  /** One document: for each column its score in each run, the experiment first, higher being better. */
  add(scores: readonly (readonly number[])[]): void {
    // Totals are over the runs that scored the document, and the columns that all of those have.
    const runs = [...scores[0]!.keys()].filter((run) =>
      scores.some((values) => Number.isFinite(values[run])),
    );
    if (runs[0] !== 0 || runs.length < 2) return;
    const complete = scores.filter((values) => runs.every((run) => Number.isFinite(values[run])));
    const totals = runs.map((run) => complete.reduce((sum, values) => sum + values[run]!, 0));
    const mean = totals.reduce((sum, total) => sum + total, 0) / totals.length;
    const drops = totals.map((total) => mean - total);
    // The scale may use this document too, since it does not depend on which observation is the experiment.
    this.#squares += drops.reduce((sum, drop) => sum + drop ** 2, 0) / drops.length;
    const scale = Math.sqrt(this.#squares / ++this.#documents);
    if (scale <= 1e-9 * Math.abs(mean) || scale === 0) return;
    // Half of the bets are on a small drop everywhere, and half on a large drop in a few documents.
    const smallDrops = drops.map((drop) => drop / scale);
    const largeDrops = smallDrops.map((drop) => 4 * Math.min(2, Math.max(0, drop - 1)));
    [smallDrops, largeDrops].forEach((gains, kind) =>
      BETS.forEach((bet, b) => {
        const top = Math.max(...gains);
        const fair = gains.reduce((sum, gain) => sum + Math.exp(bet * (gain - top)), 0) / gains.length;
        this.#logs[kind * BETS.length + b]! += bet * (gains[0]! - top) - Math.log(fair);
      }),
    );
  }

  /** The e-value. Its inverse is a p-value that stays valid at any stopping time. */
  get evidence(): number {
    return this.#logs.reduce((sum, log) => sum + Math.exp(Math.min(log, 700)), 0) / this.#logs.length;
  }
}
