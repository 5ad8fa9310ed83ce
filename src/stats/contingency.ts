import { walkSorted } from './ecdf.js';
import { compareLevels, type Level, type Sample } from './sample.js';

/** The 2 x k table of two samples, over every level that either has. */
export interface Contingency {
  levels: Level[];
  first: number[];
  second: number[];
}

export function contingency(first: Sample, second: Sample): Contingency {
  if (first.numeric && second.numeric) return numericContingency(first.sorted, second.sorted);
  const levels = [...new Set([...first.counts.keys(), ...second.counts.keys()])].sort(compareLevels);
  const row = (sample: Sample): number[] => levels.map((level) => sample.counts.get(level) ?? 0);
  return { levels, first: row(first), second: row(second) };
}

/** Without `Sample.counts`, whose map is slow for a continuous column. */
function numericContingency(a: Float64Array, b: Float64Array): Contingency {
  const table: Contingency = { levels: [], first: [], second: [] };
  let [lastI, lastJ] = [0, 0];
  walkSorted(a, b, (value, i, j) => {
    table.levels.push(value);
    table.first.push(i - lastI);
    table.second.push(j - lastJ);
    lastI = i;
    lastJ = j;
  });
  return table;
}

/** The sum of `term` over all cells, each with its count expected under independence. */
export function sumOverCells(
  table: Contingency,
  term: (observed: number, expected: number) => number,
): number {
  const total = (row: number[]): number => row.reduce((sum, count) => sum + count, 0);
  const share = total(table.first) / (total(table.first) + total(table.second));
  return table.first.reduce((sum, a, i) => {
    const b = table.second[i]!;
    return sum + term(a, (a + b) * share) + term(b, (a + b) * (1 - share));
  }, 0);
}

/** Pearson's statistic, with no continuity correction. */
export function chiSquared(table: Contingency): number {
  return sumOverCells(table, (observed, expected) => (observed - expected) ** 2 / expected);
}

/** Cramér's V of the 2 x k table: sqrt(chi2 / N). */
export function cramersV(first: Sample, second: Sample): number {
  return Math.min(1, Math.sqrt(chiSquared(contingency(first, second)) / (first.size + second.size)));
}
