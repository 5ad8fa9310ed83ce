import { chiSquared, type LevelCounts, levelCounts, sumOverCells } from '../../stats/contingency.js';
import { CannotTell, type Sample } from '../../stats/sample.js';
import { tablePermutationTest } from './table-permutation.js';
import { chiSquaredTail } from './tails.js';

// Two-sample tests on the 2 x k table. None has a continuity correction.

export function chiSquaredTest(first: Sample, second: Sample): number {
  const table = levelCounts(first, second);
  return chiSquaredTail(chiSquared(table), table.first.length - 1);
}

/** The likelihood-ratio test. Over many thin levels G runs above chi-squared, so p is then by permutation. */
export function gTest(first: Sample, second: Sample, seed: number): number {
  const table = levelCounts(first, second);
  const df = table.first.length - 1;
  if (df >= 20 && excessOfG(table, first.size, second.size) > 0.1 * Math.sqrt(2 * df))
    // With the margins fixed, G rises with the sum of O log O.
    return tablePermutationTest(table, (a, b) => timesLog(a) + timesLog(b), seed);
  const half = sumOverCells(table, (count, expected) => (count > 0 ? count * Math.log(count / expected) : 0));
  return chiSquaredTail(2 * half, df);
}

const timesLog = (count: number): number => (count > 1 ? count * Math.log(count) : 0);

/** By how much the mean of G exceeds its degrees of freedom (Williams, 1976). */
function excessOfG({ first, second }: LevelCounts, m: number, n: number): number {
  const total = m + n;
  let levels = 0;
  for (let level = 0; level < first.length; level++) levels += total / (first[level]! + second[level]!);
  return ((total / m + total / n - 1) * (levels - 1)) / (6 * total);
}

/** The permutation p-value of the total variation distance, which is half the sum of |a / m - b / n|. */
export function totalVariationTest(
  first: Sample,
  second: Sample,
  seed: number,
  permutations?: number,
): number {
  return tablePermutationTest(
    levelCounts(first, second),
    (a, b, m, n) => Math.abs(a * n - b * m),
    seed,
    permutations,
  );
}

function twoLevels(first: Sample, second: Sample): LevelCounts {
  // The table of a continuous column is not worth building only to refuse it.
  const table = first.distinct <= 2 && second.distinct <= 2 ? levelCounts(first, second) : undefined;
  if (table && table.first.length <= 2) return table;
  throw new CannotTell('is for two values, and there are more: use chisquare');
}

/** The two-sided test of two proportions with pooled variance. Its z² is Pearson's statistic. */
export function zTest(first: Sample, second: Sample): number {
  return chiSquaredTail(chiSquared(twoLevels(first, second)), 1);
}

export function fisherExactTest(first: Sample, second: Sample): number {
  const table = twoLevels(first, second);
  return fisherExact(table.first[0]!, first.size, table.second[0]!, second.size);
}

/** `observed` of m against `other` of n. Two-sided: the chance of all tables with these margins that are no likelier. */
export function fisherExact(observed: number, m: number, other: number, n: number): number {
  const marked = observed + other;
  const mode = Math.floor(((m + 1) * (marked + 1)) / (m + n + 2));
  // Each table's chance relative to the likeliest, until the margins or the range of a double end it.
  const weights = new Map([[mode, 1]]);
  for (let k = mode, weight = 1; weight > 1e-305; k++)
    weights.set(k + 1, (weight *= ((marked - k) * (m - k)) / ((k + 1) * (n - marked + k + 1))));
  for (let k = mode, weight = 1; weight > 1e-305; k--)
    weights.set(k - 1, (weight *= (k * (n - marked + k)) / ((marked - k + 1) * (m - k + 1))));
  const limit = (weights.get(observed) ?? 0) * (1 + 1e-10);
  let [tail, all] = [0, 0];
  for (const weight of weights.values()) {
    all += weight;
    if (weight <= limit) tail += weight;
  }
  return tail / all;
}
