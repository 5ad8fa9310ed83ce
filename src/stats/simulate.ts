import { type Random, seededRandom, shuffle } from '../base/random.js';
import { criticalValue, gateStatistic, regressionTest } from './gate.js';
import { meanAcross } from './paired.js';
import { TARGET_POWER } from './power.js';
import type { Panel } from './residuals.js';

/** Worsens a simulated experiment in place. `documents` says which real document each of its rows stands for. */
export type Damage = (experiment: Float64Array[], documents: Int32Array, random: Random) => void;

export interface Design {
  documents: number;
  baselines: number;
}

/** Nights times documents: enough for a standard error of 2 to 3 points at the usual sizes. */
const SIMULATED_ROWS = 100_000;
const NIGHTS = { least: 40, most: 400, permuted: 3 };

/** Replays nights with the noise of real runs between which nothing changed, and counts the gate's alarms. */
export class GateSimulator {
  readonly documents: number;
  readonly #means: Float64Array[];

  constructor(
    private readonly unchanged: Panel,
    readonly alpha: number,
  ) {
    this.documents = unchanged[0]![0]!.length;
    this.#means = unchanged.map(meanAcross);
  }

  /** The gate's threshold hardly moves from night to night, so only a few are permuted to find it. */
  detectionRate(design: Design, damage: Damage): number {
    const random = seededRandom(0);
    const nights = Math.max(
      NIGHTS.least,
      Math.min(NIGHTS.most, Math.round(SIMULATED_ROWS / design.documents)),
    );
    const draws = Math.ceil(10 / this.alpha) - 1;
    let critical = 0;
    let alarms = 0;
    for (let seed = 0; seed < NIGHTS.permuted; seed++) {
      critical +=
        criticalValue(regressionTest(this.night(design, damage, random), { draws, seed }), this.alpha) /
        NIGHTS.permuted;
    }
    for (let i = 0; i < nights; i++)
      if (gateStatistic(this.night(design, damage, random)) > critical) alarms++;
    return alarms / nights;
  }

  night({ documents, baselines }: Design, damage: Damage, random: Random): Panel {
    const runs = this.unchanged[0]!.length;
    const chosen = shuffle(Int32Array.from(Array(this.documents).keys()), random);
    const rows = new Int32Array(documents).map((_, i) => chosen[i % this.documents]!);
    // With too few runs, they are drawn with replacement. That shrinks their spread, and `stretch` restores it.
    const enough = runs > baselines;
    const stretch = enough ? 1 : Math.sqrt(runs / (runs - 1));
    const order = Int32Array.from(Array(runs).keys());
    const sources = Array.from({ length: baselines + 1 }, () => new Int32Array(documents));
    for (let i = 0; i < documents; i++) {
      if (enough) shuffle(order, random);
      sources.forEach((source, slot) => (source[i] = enough ? order[slot]! : random.below(runs)));
    }
    const panel = this.unchanged.map((observed, c) =>
      sources.map((source) => gather(observed, this.#means[c]!, source, rows, stretch)),
    );
    damage(
      panel.map(([experiment]) => experiment!),
      rows,
      random,
    );
    return panel;
  }
}

function gather(
  observed: readonly Float64Array[],
  means: Float64Array,
  source: Int32Array,
  rows: Int32Array,
  stretch: number,
): Float64Array {
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const value = observed[source[i]!]![rows[i]!]!;
    values[i] = stretch === 1 ? value : value + (stretch - 1) * (value - means[rows[i]!]!);
  }
  return values;
}

/** The least x up to `most`, to within 5%, at which a rising `rate` reaches the target; null if none does. */
export function smallestWithTargetPower(
  rate: (x: number) => number,
  guess: number,
  least: number,
  most: number,
): number | null {
  const suffices = (x: number): boolean => rate(x) >= TARGET_POWER;
  let high = Math.max(least, Math.min(guess, most));
  let low = high;
  if (suffices(high)) {
    while (low > least && suffices((low = Math.max(least, low / 2)))) high = low;
  } else {
    do {
      if (high >= most) return null;
      [low, high] = [high, Math.min(most, high * 2)];
    } while (!suffices(high));
  }
  while (high > 1.05 * low) {
    const middle = Math.sqrt(low * high);
    if (suffices(middle)) high = middle;
    else low = middle;
  }
  return high;
}
