import { type Random, seededRandom } from '../../base/random.js';
import { type LevelCounts, total } from '../../stats/contingency.js';
import { drawPositions, drawToFront, permutationPValue } from './resampling.js';
import { logChoose } from './tails.js';

/** Up to this many levels a permuted table is drawn from the counts, at any number of rows. */
const MOST_LEVELS = 200;
/** With more levels, rows are shuffled: at most this many a side. */
const MOST_ROWS = 5000;

/** A level's part of a statistic, from its counts on both sides and the sizes of the sides. */
type LevelTerm = (a: number, b: number, m: number, n: number) => number;

/** The permutation p-value of the sum of `term` over the levels of a 2 x k table. */
export function tablePermutationTest(
  table: LevelCounts,
  term: LevelTerm,
  seed: number,
  permutations?: number,
): number {
  const random = seededRandom(seed);
  const few = table.first.length <= MOST_LEVELS;
  const { first, second } = few ? table : subsample(table, random);
  const [m, n] = [total(first), total(second)];
  const totals = first.map((count, level) => count + second[level]!);
  const statistic = (counts: Int32Array): number => {
    let sum = 0;
    for (let level = 0; level < counts.length; level++)
      sum += term(counts[level]!, totals[level]! - counts[level]!, m, n);
    return sum;
  };
  const observed = statistic(first);
  // For a handful of rows a level, a shuffle is the cheaper way to the same distribution.
  const drawTable = (few && m + n > 20 * totals.length ? countSampler : rowShuffler)(totals, m, random);
  return permutationPValue(observed, () => statistic(drawTable()), 1e-12 * Math.abs(observed), permutations);
}

function subsample(table: LevelCounts, random: Random): LevelCounts {
  const [a, b] = [table.first, table.second].map((counts) => {
    const drawn = new Map<number, number>();
    let [level, end] = [-1, 0];
    for (const position of drawPositions(total(counts), MOST_ROWS, random)) {
      while (end <= position) end += counts[++level]!;
      drawn.set(level, (drawn.get(level) ?? 0) + 1);
    }
    return drawn;
  });
  const levels = [...new Set([...a!.keys(), ...b!.keys()])];
  return {
    first: Int32Array.from(levels, (level) => a!.get(level) ?? 0),
    second: Int32Array.from(levels, (level) => b!.get(level) ?? 0),
  };
}

function rowShuffler(totals: Int32Array, size: number, random: Random): () => Int32Array {
  const rows = new Int32Array(total(totals));
  for (let level = 0, at = 0; level < totals.length; level++) rows.fill(level, at, (at += totals[level]!));
  const counts = new Int32Array(totals.length);
  return () => {
    drawToFront(rows, size, random);
    counts.fill(0);
    for (let i = 0; i < size; i++) counts[rows[i]!]!++;
    return counts;
  };
}

function countSampler(totals: Int32Array, size: number, random: Random): () => Int32Array {
  const counts = new Int32Array(totals.length);
  const all = total(totals);
  return () => {
    for (let level = 0, rows = all, wanted = size; level < totals.length; level++) {
      counts[level] = hypergeometric(rows, totals[level]!, wanted, random);
      rows -= totals[level]!;
      wanted -= counts[level]!;
    }
    return counts;
  };
}

/** How many of the `marked` among `rows` are in a draw of `size`: inversion, outwards from the mode. */
function hypergeometric(rows: number, marked: number, size: number, random: Random): number {
  const others = rows - marked;
  if (size === 0 || others === 0 || size === rows) return Math.min(size, marked);
  const mode = Math.floor(((size + 1) * (marked + 1)) / (rows + 2));
  let above = Math.exp(logChoose(marked, mode) + logChoose(others, size - mode) - logChoose(rows, size));
  let below = above;
  let rest = random.uniform() - above;
  for (let up = mode, down = mode; rest > 0 && above + below > 1e-18; up++, down--) {
    above *= ((marked - up) * (size - up)) / ((up + 1) * (others - size + up + 1));
    if ((rest -= above) <= 0) return up + 1;
    below *= (down * (others - size + down)) / ((marked - down + 1) * (size - down + 1));
    if ((rest -= below) <= 0) return down - 1;
  }
  return mode;
}
