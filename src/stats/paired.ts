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
  return runs[0]!.map((_, row) => {
    let sum = 0;
    let count = 0;
    for (const run of runs) {
      if (!Number.isFinite(run[row])) continue;
      sum += run[row]!;
      count++;
    }
    return sum / count;
  });
}

export function difference(a: number, b: number): number {
  return Math.abs(a - b) <= ROUNDING * Math.abs(a) ? 0 : a - b;
}

/** Of aligned columns with NaN for null. Undefined where no document has both values. */
export function pairedChange(experiment: Float64Array, baseline: Float64Array): PairedChange | undefined {
  const differences = experiment.map((value, row) =>
    Number.isFinite(value - baseline[row]!) ? difference(value, baseline[row]!) : NaN,
  );
  const sample = new Sample(differences);
  const pairs = sample.size;
  if (pairs === 0) return undefined;
  const meanOf = (values: Float64Array): number =>
    values.reduce((sum, value, row) => (Number.isNaN(differences[row]) ? sum : sum + value), 0) / pairs;
  const change = sample.mean();
  const margin =
    pairs > 1 ? (jStat.studentt.inv(0.975, pairs - 1) * sample.std()) / Math.sqrt(pairs) : undefined;
  return {
    pairs,
    baseline_mean: meanOf(baseline),
    experiment_mean: meanOf(experiment),
    change,
    interval: margin === undefined ? null : [change - margin, change + margin],
    higher: differences.reduce((count, value) => count + Number(value > 0), 0),
    lower: differences.reduce((count, value) => count + Number(value < 0), 0),
  };
}
