import jStat from 'jstat';
import { Sample } from './sample.js';

/** How a column moved, document by document. */
export interface PairedChange {
  pairs: number;
  baseline_mean: number;
  experiment_mean: number;
  /** Experiment minus baseline. */
  change: number;
  /** 95%, by Student's t on the documents' differences; null for a single pair. */
  interval: [number, number] | null;
  higher: number;
  lower: number;
}

/** Differences this small are rounding, as between a score and the mean of three equal ones. */
const ROUNDING = 1e-12;

/** Each document's mean over the runs that have a value for it; NaN where none has. */
export function meanAcross(runs: readonly Float64Array[]): Float64Array {
  const sums = new Float64Array(runs[0]!.length);
  const counts = new Int32Array(sums.length);
  for (const run of runs) {
    for (let row = 0; row < sums.length; row++) {
      if (!Number.isFinite(run[row])) continue;
      sums[row]! += run[row]!;
      counts[row]!++;
    }
  }
  for (let row = 0; row < sums.length; row++) sums[row]! /= counts[row]!;
  return sums;
}

export function difference(a: number, b: number): number {
  return Math.abs(a - b) <= ROUNDING * Math.abs(a) ? 0 : a - b;
}

/** Of aligned columns with NaN for null. Undefined where no document has both values. */
export function pairedChange(experiment: Float64Array, baseline: Float64Array): PairedChange | undefined {
  const differences = new Float64Array(experiment.length);
  const tally = { pairs: 0, experiment: 0, baseline: 0, higher: 0, lower: 0 };
  for (let row = 0; row < experiment.length; row++) {
    if (!Number.isFinite(experiment[row]! - baseline[row]!)) continue;
    const gap = (differences[tally.pairs++] = difference(experiment[row]!, baseline[row]!));
    tally.experiment += experiment[row]!;
    tally.baseline += baseline[row]!;
    if (gap > 0) tally.higher++;
    if (gap < 0) tally.lower++;
  }
  const { pairs, higher, lower } = tally;
  if (pairs === 0) return undefined;
  const sample = new Sample(differences.subarray(0, pairs));
  const change = sample.mean();
  const margin =
    pairs > 1 ? (jStat.studentt.inv(0.975, pairs - 1) * sample.std()) / Math.sqrt(pairs) : undefined;
  return {
    pairs,
    baseline_mean: tally.baseline / pairs,
    experiment_mean: tally.experiment / pairs,
    change,
    interval: margin === undefined ? null : [change - margin, change + margin],
    higher,
    lower,
  };
}

/** The 95% interval of the difference of two independent means, by Welch's t; null with too few values. */
export function welchInterval(first: Sample, second: Sample): [number, number] | null {
  if (first.size < 2 || second.size < 2) return null;
  const [a, b] = [first, second].map((sample) => sample.std() ** 2 / sample.size) as [number, number];
  const freedom = (a + b) ** 2 / (a ** 2 / (first.size - 1) + b ** 2 / (second.size - 1));
  const margin = a + b > 0 ? jStat.studentt.inv(0.975, freedom) * Math.sqrt(a + b) : 0;
  const change = first.mean() - second.mean();
  return [change - margin, change + margin];
}

/** The two-sided p-value of so many pairs going one way and so many the other. The binomial's tail is an incomplete beta function. */
export function signTest(one: number, other: number): number {
  return one === other
    ? 1
    : Math.min(1, 2 * jStat.ibeta(0.5, Math.max(one, other), Math.min(one, other) + 1));
}
