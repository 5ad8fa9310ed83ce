import { seededRandom } from '../base/random.js';
import { Sample } from './sample.js';

export const MEASURES = ['spearman', 'kendall', 'weighted_kappa', 'bias'] as const;
type Measure = (typeof MEASURES)[number];

/** Null where a measure is undefined, as a correlation with a constant is. */
export type Agreement = Record<Measure, { value: number | null; interval: [number, number] | null }>;

const RESAMPLES = { most: 1000, least: 200, work: 2e7 };

/** The distinct pairs of two ratings, sorted. Any resample is then just another weight on each. */
class Cells {
  readonly cellOf: Int32Array;
  readonly xLevels: Float64Array;
  readonly yLevels: Float64Array;
  readonly x: number[] = [];
  readonly y: number[] = [];

  constructor(first: Float64Array, second: Float64Array) {
    [this.xLevels, this.yLevels] = [first, second].map((values) =>
      Float64Array.from(new Set(values)).sort(),
    ) as [Float64Array, Float64Array];
    const [xAt, yAt] = [this.xLevels, this.yLevels].map(
      (levels) => new Map(Array.from(levels, (level, i) => [level, i])),
    );
    const keys = first.map((value, i) => xAt!.get(value)! * this.yLevels.length + yAt!.get(second[i]!)!);
    const cells = new Map(Array.from(Float64Array.from(new Set(keys)).sort(), (key, cell) => [key, cell]));
    for (const key of cells.keys()) {
      this.x.push(Math.floor(key / this.yLevels.length));
      this.y.push(key % this.yLevels.length);
    }
    this.cellOf = Int32Array.from(keys, (key) => cells.get(key)!);
  }

  measure(weights: Float64Array): Record<Measure, number> {
    const margin = (levels: Float64Array, at: number[]): Float64Array => {
      const counts = new Float64Array(levels.length);
      weights.forEach((weight, cell) => (counts[at[cell]!]! += weight));
      return counts;
    };
    const [xCounts, yCounts] = [margin(this.xLevels, this.x), margin(this.yLevels, this.y)];
    const ranks = this.#moments(weights, midranks(xCounts), midranks(yCounts));
    const raw = this.#moments(weights, this.xLevels, this.yLevels);
    return {
      spearman: ranks.covariance / Math.sqrt(ranks.xVariance * ranks.yVariance),
      // Tau-b.
      kendall: this.#concordance(weights) / Math.sqrt(untiedPairs(xCounts) * untiedPairs(yCounts)),
      // Cohen's kappa with quadratic weights, in the form that needs no rounding of a mean rating.
      weighted_kappa: (2 * raw.covariance) / (raw.xVariance + raw.yVariance + raw.gap ** 2),
      bias: raw.gap,
    };
  }

  #moments(
    weights: Float64Array,
    xs: Float64Array,
    ys: Float64Array,
  ): Record<'gap' | 'xVariance' | 'yVariance' | 'covariance', number> {
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const mean = (term: (x: number, y: number) => number): number =>
      weights.reduce((sum, weight, cell) => sum + weight * term(xs[this.x[cell]!]!, ys[this.y[cell]!]!), 0) /
      total;
    const [xMean, yMean] = [mean((x) => x), mean((_, y) => y)];
    return {
      gap: xMean - yMean,
      xVariance: mean((x) => (x - xMean) ** 2),
      yVariance: mean((_, y) => (y - yMean) ** 2),
      covariance: mean((x, y) => (x - xMean) * (y - yMean)),
    };
  }

  /** Concordant minus discordant pairs, by a Fenwick tree over y that holds the cells of lower x. */
  #concordance(weights: Float64Array): number {
    const tree = new Float64Array(this.yLevels.length + 1);
    const below = (level: number): number => {
      let sum = 0;
      for (let i = level; i > 0; i -= i & -i) sum += tree[i]!;
      return sum;
    };
    let net = 0;
    for (let cell = 0, added = 0; cell < weights.length; cell++) {
      for (; this.x[added]! < this.x[cell]!; added++)
        for (let i = this.y[added]! + 1; i < tree.length; i += i & -i) tree[i]! += weights[added]!;
      net +=
        weights[cell]! * (below(this.y[cell]!) - (below(this.yLevels.length) - below(this.y[cell]! + 1)));
    }
    return net;
  }
}

function midranks(counts: Float64Array): Float64Array {
  let before = 0;
  return counts.map((count) => (before += count) - (count - 1) / 2);
}

function untiedPairs(counts: Float64Array): number {
  return (
    (counts.reduce((sum, count) => sum + count, 0) ** 2 -
      counts.reduce((sum, count) => sum + count ** 2, 0)) /
    2
  );
}

/**
 * How two raters agree; bias is the first minus the second. The 95% intervals are by the percentile bootstrap over
 * `groups`, since items that share a document are not independent.
 */
export function agreement(first: Float64Array, second: Float64Array, groups: readonly string[]): Agreement {
  const cells = new Cells(first, second);
  const members = new Map<string, number[]>([...new Set(groups)].sort().map((group) => [group, []]));
  groups.forEach((group, item) => members.get(group)!.push(cells.cellOf[item]!));
  const lists = [...members.values()];
  const measure = (choose: (i: number) => number): Record<Measure, number> => {
    const weights = new Float64Array(cells.x.length);
    for (let i = 0; i < lists.length; i++) for (const cell of lists[choose(i)]!) weights[cell]!++;
    return cells.measure(weights);
  };
  const random = seededRandom(0);
  const count = Math.max(
    RESAMPLES.least,
    Math.min(RESAMPLES.most, Math.floor(RESAMPLES.work / first.length)),
  );
  const observed = measure((i) => i);
  const resampled = Array.from({ length: lists.length > 2 ? count : 0 }, () =>
    measure(() => random.below(lists.length)),
  );
  const entries = MEASURES.map((name) => {
    const sample = new Sample(
      Float64Array.from(resampled, (drawn) => (Number.isFinite(drawn[name]) ? drawn[name] : NaN)),
    );
    const value = Number.isFinite(observed[name]) ? observed[name] : null;
    return [
      name,
      {
        value,
        interval:
          value !== null && sample.size > count / 2 ? [sample.quantile(0.025), sample.quantile(0.975)] : null,
      },
    ];
  });
  return Object.fromEntries(entries) as Agreement;
}

export interface YesNoAgreement {
  /** The mean of the two shares below. Chance is 0.5. */
  balanced_accuracy: number;
  /** Of the items labelled 0, the share that the judge scored below 1. */
  caught: number;
  /** Of the items labelled 1, the share that the judge scored 1. */
  cleared: number;
}

/** Where scores run from 0 to 1, and the labels are 0 and 1 and both occur. */
export function yesNoAgreement(scores: Float64Array, labels: Float64Array): YesNoAgreement | undefined {
  const [bad, good] = [0, 1].map((label) => scores.filter((_, i) => labels[i] === label)) as [
    Float64Array,
    Float64Array,
  ];
  if (bad.length === 0 || good.length === 0 || bad.length + good.length < labels.length) return undefined;
  if (scores.some((score) => score < 0 || score > 1)) return undefined;
  const caught = bad.filter((score) => score < 1).length / bad.length;
  const cleared = good.filter((score) => score === 1).length / good.length;
  return { balanced_accuracy: (caught + cleared) / 2, caught, cleared };
}
