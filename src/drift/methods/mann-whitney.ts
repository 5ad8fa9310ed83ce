import { walkSorted } from '../../stats/ecdf.js';
import { normalTail } from './tails.js';

const EXACT_ROWS = 8;

interface RankSum {
  /** The pairs in which the first sample's value is the larger. A tie is half a pair. */
  u: number;
  /** The standard deviation of `u` when the sides are alike, corrected for ties. */
  spread: number;
  tied: boolean;
}

export function rankSum(a: Float64Array, b: Float64Array): RankSum {
  const total = a.length + b.length;
  let [u, squares, runs, lastI, lastJ] = [0, 0, 0, 0, 0];
  walkSorted(a, b, (_, i, j) => {
    u += ((i - lastI) * (j + lastJ)) / 2;
    squares += (i + j - lastI - lastJ) * ((i + j + lastI + lastJ - total) / 2) ** 2;
    runs++;
    lastI = i;
    lastJ = j;
  });
  return {
    u,
    spread: Math.sqrt((a.length * b.length * squares) / (total * (total - 1))),
    tied: runs < total,
  };
}

/** The two-sided Mann-Whitney p-value of two sorted samples. */
export function mannWhitneyTest(a: Float64Array, b: Float64Array): number {
  const [m, n] = [Math.min(a.length, b.length), Math.max(a.length, b.length)];
  const { u, spread, tied } = rankSum(a, b);
  if (spread === 0) return 1;
  const low = Math.min(u, m * n - u);
  const tail =
    m <= EXACT_ROWS && !tied ? exactTail(low, m, n) : normalTail(((m * n) / 2 - low - 0.5) / spread);
  return Math.min(1, 2 * tail);
}

/** P(U <= u). U's generating function is the product over i <= m of (1 - q^(n + i)) / (1 - q^i), scaled to 1. */
function exactTail(u: number, m: number, n: number): number {
  const ways = new Float64Array(u + 1);
  ways[0] = 1;
  let all = 1;
  for (let i = 1; i <= m; i++) {
    for (let k = u; k >= n + i; k--) ways[k]! -= ways[k - n - i]!;
    for (let k = i; k <= u; k++) ways[k]! += ways[k - i]!;
    all *= (n + i) / i;
  }
  return ways.reduce((sum, count) => sum + count) / all;
}
