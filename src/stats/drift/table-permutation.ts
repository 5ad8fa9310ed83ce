import { type Random, seededRandom } from '../../base/random.js';
import type { Contingency } from '../contingency.js';
import { drawPositions, drawToFront, permutationPValue } from './resampling.js';
import { logChoose } from './tails.js';

/** Up to this many levels a permuted table is drawn from the counts, at any number of rows. */
const MOST_LEVELS = 200;
/** With more levels, rows are shuffled: at most this many a side. */
const MOST_ROWS = 5000;

type Counts = Pick<Contingency, 'first' | 'second'>;

/** A level's part of a statistic, from its counts on both sides and the sizes of the sides. */
export type LevelTerm = (a: number, b: number, m: number, n: number) => number;

const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

/** The permutation p-value of the sum of `term` over the levels of a 2 x k table. */
export function tablePermutationTest(table: Counts, term: LevelTerm, seed: number): number {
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
  const observed = statistic(Int32Array.from(first));
  const deal = (few ? dealCounts : dealRows)(totals, m, random);
  return permutationPValue(observed, () => statistic(deal()), 1e-12 * Math.abs(observed));
}

function subsample({ first, second }: Counts, random: Random): Counts {
  const [a, b] = [first, second].map((counts) => {
    const positions = drawPositions(total(counts), MOST_ROWS, random);
    let [end, next] = [0, 0];
    return counts.map((count) => {
      const start = next;
      for (end += count; next < positions.length && positions[next]! < end;) next++;
      return next - start;
    });
  }) as [number[], number[]];
  const drawn = (_: number, level: number): boolean => a[level]! + b[level]! > 0;
  return { first: a.filter(drawn), second: b.filter(drawn) };
}

function dealRows(totals: readonly number[], size: number, random: Random): () => Int32Array {
  const rows = Int32Array.from(totals.flatMap((count, level) => new Array<number>(count).fill(level)));
  const counts = new Int32Array(totals.length);
  return () => {
    drawToFront(rows, size, random);
    counts.fill(0);
    for (let i = 0; i < size; i++) counts[rows[i]!]!++;
    return counts;
  };
}

function dealCounts(totals: readonly number[], size: number, random: Random): () => Int32Array {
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
