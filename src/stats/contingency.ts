import { walkSorted } from './ecdf.js';
import { compareLevels, type Level, type Sample } from './sample.js';

/** The 2 x k table of two samples, over every level that either has. */
export interface Contingency {
  levels: Level[];
  first: number[];
  second: number[];
}

export function contingency(first: Sample, second: Sample): Contingency {
  const levels = [...new Set([...first.counts.keys(), ...second.counts.keys()])].sort(compareLevels);
  const row = (sample: Sample): number[] => levels.map((level) => sample.counts.get(level) ?? 0);
  return { levels, first: row(first), second: row(second) };
}

/** The table without its levels, which a test does not need. */
export interface LevelCounts {
  first: Int32Array;
  second: Int32Array;
}

/** Numbers are counted without `Sample.counts`, whose map is slow for a continuous column. */
export function levelCounts(first: Sample, second: Sample): LevelCounts {
  if (!first.numeric || !second.numeric) {
    const table = contingency(first, second);
    return { first: Int32Array.from(table.first), second: Int32Array.from(table.second) };
  }
  const most = first.distinct + second.distinct;
  const [a, b] = [new Int32Array(most), new Int32Array(most)];
  let [levels, lastI, lastJ] = [0, 0, 0];
  walkSorted(first.sorted, second.sorted, (_, i, j) => {
    a[levels] = i - lastI;
    b[levels++] = j - lastJ;
    lastI = i;
    lastJ = j;
  });
  return { first: a.subarray(0, levels), second: b.subarray(0, levels) };
}

export function total(counts: Int32Array): number {
  return counts.reduce((sum, count) => sum + count, 0);
}

/** The sum of `term` over all cells, each with its count expected under independence. */
export function sumOverCells(
  { first, second }: LevelCounts,
  term: (observed: number, expected: number) => number,
): number {
  const [m, n] = [total(first), total(second)];
  let sum = 0;
  for (let level = 0; level < first.length; level++) {
    const both = first[level]! + second[level]!;
    sum += term(first[level]!, (both * m) / (m + n)) + term(second[level]!, (both * n) / (m + n));
  }
  return sum;
}

/** Pearson's statistic, with no continuity correction. */
export function chiSquared(table: LevelCounts): number {
  return sumOverCells(table, (observed, expected) => (observed - expected) ** 2 / expected);
}

/** Cramér's V of the 2 x k table: sqrt(chi2 / N). */
export function cramersV(first: Sample, second: Sample): number {
  return Math.min(1, Math.sqrt(chiSquared(levelCounts(first, second)) / (first.size + second.size)));
}
