import { CannotTell, Sample } from '../../stats/sample.js';
import { extent } from './magnitudes.js';
import { chiSquaredTail } from './tails.js';

const SIZE = 4;
/** A direction whose variance is below this share of the largest is rounding error. */
const RANK_TOLERANCE = 1e-13;

/**
 * The Epps-Singleton (1986) p-value of two sorted samples. It compares their characteristic functions at 0.4
 * and 0.8 over the pooled semi-interquartile range.
 */
export function eppsSingletonTest(a: Float64Array, b: Float64Array): number {
  const [m, n] = [a.length, b.length];
  extent(a, b);
  const pooled = Sample.pool([a, b]);
  const scale = (pooled.quantile(0.75) - pooled.quantile(0.25)) / 2;
  if (scale === 0) throw new CannotTell('the middle half of the values are all equal, which leaves no scale');
  const [first, second] = [waves(a, pooled.quantile(0.5), scale), waves(b, pooled.quantile(0.5), scale)];
  const covariance = first.covariance.map((value, at) => value / m + second.covariance[at]! / n);
  const difference = first.mean.map((value, at) => value - second.mean[at]!);
  diagonalize(covariance, difference);
  const variances = difference.map((_, k) => covariance[k * SIZE + k]!);
  const floor = RANK_TOLERANCE * Math.max(...variances);
  let [statistic, rank] = [0, 0];
  for (const [k, variance] of variances.entries())
    if (variance > floor) {
      statistic += difference[k]! ** 2 / variance;
      rank++;
    } else if (Math.abs(difference[k]!) > 1e-6)
      throw new CannotTell('the sides differ, but have too few distinct values to say how surely');
  if (Math.max(m, n) < 25) statistic /= 1 + (m + n) ** -0.45 + 10.1 * (m ** -1.7 + n ** -1.7);
  return chiSquaredTail(statistic, rank);
}

/** The mean and the population covariance of the cosine and sine at both frequencies (Welford's update). */
function waves(
  values: Float64Array,
  centre: number,
  scale: number,
): { mean: Float64Array; covariance: Float64Array } {
  const [mean, delta] = [new Float64Array(SIZE), new Float64Array(SIZE)];
  const products = new Float64Array(SIZE * SIZE);
  for (let i = 0; i < values.length; i++) {
    const angle = (0.4 * (values[i]! - centre)) / scale;
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    delta[0] = cos - mean[0]!;
    delta[1] = sin - mean[1]!;
    delta[2] = cos * cos - sin * sin - mean[2]!;
    delta[3] = 2 * sin * cos - mean[3]!;
    const share = 1 / (i + 1);
    for (let p = 0; p < SIZE; p++) {
      mean[p]! += delta[p]! * share;
      for (let q = 0; q < SIZE; q++) products[p * SIZE + q]! += delta[p]! * delta[q]! * (1 - share);
    }
  }
  return { mean, covariance: products.map((sum) => sum / values.length) };
}

/** Jacobi rotations, in place, until the symmetric `matrix` is diagonal. `vector` turns with it. */
function diagonalize(matrix: Float64Array, vector: Float64Array): void {
  for (let sweep = 0; sweep < 12; sweep++)
    for (let p = 0; p < SIZE; p++)
      for (let q = p + 1; q < SIZE; q++) {
        const off = matrix[p * SIZE + q]!;
        if (off === 0) continue;
        const angle = Math.atan((2 * off) / (matrix[q * SIZE + q]! - matrix[p * SIZE + p]!)) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        const turn = (items: Float64Array, i: number, j: number): void => {
          [items[i], items[j]] = [cos * items[i]! - sin * items[j]!, sin * items[i]! + cos * items[j]!];
        };
        for (let k = 0; k < SIZE; k++) turn(matrix, k * SIZE + p, k * SIZE + q);
        for (let k = 0; k < SIZE; k++) turn(matrix, p * SIZE + k, q * SIZE + k);
        turn(vector, p, q);
      }
}
