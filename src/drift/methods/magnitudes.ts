import { CannotTell } from '../../stats/sample.js';
import { studentTails } from './tails.js';

// The methods that use how far apart values are, and not only their order. All take sorted samples.

/** The smallest value of both samples and the distance to the largest, which must be finite. */
export function extent(a: Float64Array, b: Float64Array): { low: number; range: number } {
  const low = Math.min(a[0]!, b[0]!);
  const range = Math.max(a.at(-1)!, b.at(-1)!) - low;
  if (!Number.isFinite(range)) throw new CannotTell('a value is infinite, or too large to compute with');
  return { low, range };
}

/** The mean and the sum of squared deviations of (x - low) / range, whose squares cannot overflow. */
function moments(sorted: Float64Array, low: number, range: number): { mean: number; squares: number } {
  if (sorted[0] === sorted.at(-1)) return { mean: (sorted[0]! - low) / range, squares: 0 };
  let [sum, squares] = [0, 0];
  for (let i = 0; i < sorted.length; i++) sum += (sorted[i]! - low) / range;
  const mean = sum / sorted.length;
  for (let i = 0; i < sorted.length; i++) squares += ((sorted[i]! - low) / range - mean) ** 2;
  return { mean, squares };
}

/** The two-sided p-value of Student's t with pooled variance. */
export function tTest(a: Float64Array, b: Float64Array): number {
  const df = a.length + b.length - 2;
  if (df < 1) throw new CannotTell('needs at least 3 values in all, and has 2');
  const { low, range } = extent(a, b);
  const [first, second] = [moments(a, low, range), moments(b, low, range)];
  const variance = ((first.squares + second.squares) / df) * (1 / a.length + 1 / b.length);
  return studentTails((first.mean - second.mean) / Math.sqrt(variance), df);
}

/** The integral of |F - G|, or of its square, for the two empirical distribution functions. */
function areaBetween(a: Float64Array, b: Float64Array, squared: boolean): number {
  let area = 0;
  let last = extent(a, b).low;
  // Not `walkSorted`: a callback that adds to a captured number allocates at every step. Tied values add nothing.
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const gap = Math.abs(i / a.length - j / b.length);
    const value = j === b.length || (i < a.length && a[i]! <= b[j]!) ? a[i++]! : b[j++]!;
    area += (squared ? gap * gap : gap) * (value - last);
    last = value;
  }
  return area;
}

export function energyDistance(a: Float64Array, b: Float64Array): number {
  return Math.sqrt(2 * areaBetween(a, b, true));
}

/** The first Wasserstein distance, in the baseline's population standard deviations (at least 0.001). */
export function scaledWasserstein(experiment: Float64Array, baseline: Float64Array): number {
  const { low, range } = extent(baseline, baseline);
  const std = range * Math.sqrt(moments(baseline, low, range).squares / baseline.length);
  return areaBetween(experiment, baseline, false) / Math.max(std, 0.001);
}
