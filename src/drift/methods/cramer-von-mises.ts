import { walkSorted } from '../../stats/ecdf.js';
import { logChoose } from './tails.js';

const EXACT_ROWS = 20;

/**
 * The Cramér-von Mises p-value of two sorted samples (Anderson, 1962). A run of tied values counts the mean of
 * the squared gaps between the distribution functions before and after it. Without ties that is the usual
 * statistic. The formula with midranks takes ties for drift when the sides are of unequal size.
 */
export function cramerVonMisesTest(a: Float64Array, b: Float64Array): number {
  const [m, n] = [a.length, b.length];
  const total = m + n;
  const exact = Math.max(m, n) <= EXACT_ROWS;
  const runs: number[] = [];
  let [sum, passed, lastGap] = [0, 0, 0];
  walkSorted(a, b, (_, i, j) => {
    const gap = (i * n - j * m) ** 2;
    sum += (i + j - passed) * (lastGap + gap);
    if (exact) runs.push(i + j - passed);
    passed = i + j;
    lastGap = gap;
  });
  if (sum === 0) return 1;
  if (exact) return exactTail(runs, m, n, sum);
  const statistic = sum / (2 * m * n * total ** 2);
  const mean = (1 + 1 / total) / 6;
  const variance =
    ((total + 1) * (4 * m * n * total - 3 * (m * m + n * n) - 2 * m * n)) / (180 * total ** 2 * m * n);
  return limitTail(1 / 6 + (statistic - mean) / Math.sqrt(45 * variance));
}

/** The share of all ways to deal the runs of ties to the two sides whose sum reaches `observed`. */
function exactTail(runs: readonly number[], m: number, n: number, observed: number): number {
  // ways[i] counts, by their sum so far, the deals that gave the first side i values and are still undecided.
  let ways = [new Map([[0, 1]])];
  let reached = 0;
  for (const stage of movesOf(runs, m, n)) {
    const next = Array.from({ length: m + 1 }, () => new Map<number, number>());
    for (const { from, to, step, deals, endings, most } of stage)
      ways[from]?.forEach((count, before) => {
        const sum = before + step;
        if (sum >= observed) reached += count * deals * endings;
        else if (sum + most >= observed) next[to]!.set(sum, (next[to]!.get(sum) ?? 0) + count * deals);
      });
    ways = next;
  }
  return Math.min(1, reached / choose(m + n, m));
}

const choose = (from: number, count: number): number => Math.round(Math.exp(logChoose(from, count)));

/** One way for a run to take the first side `from` so many values `to` so many. */
interface Move {
  from: number;
  to: number;
  /** What it adds to the sum, and the `most` that later runs can. */
  step: number;
  most: number;
  /** The number of ways to deal this run, and all later ones. */
  deals: number;
  endings: number;
}

function movesOf(runs: readonly number[], m: number, n: number): Move[][] {
  const stages: Move[][] = [];
  let [after, most] = [m + n, new Float64Array(m + 1)];
  for (const run of [...runs].reverse()) {
    const [passed, earlier] = [after - run, new Float64Array(m + 1)];
    const stage: Move[] = [];
    for (let from = Math.max(0, passed - n); from <= Math.min(m, passed); from++)
      for (let to = Math.max(from, after - n); to <= Math.min(m, from + run); to++) {
        const step = run * ((from * (m + n) - passed * m) ** 2 + (to * (m + n) - after * m) ** 2);
        const [deals, endings] = [choose(run, to - from), choose(m + n - after, m - to)];
        stage.push({ from, to, step, most: most[to]!, deals, endings });
        earlier[from] = Math.max(earlier[from]!, step + most[to]!);
      }
    stages.unshift(stage);
    [after, most] = [passed, earlier];
  }
  return stages;
}

/**
 * The upper tail of the limiting distribution, by Smirnov's alternating series of the integrals of
 * 2 exp(-x y² / 2) / (π sqrt(-y sin y)) from (2k - 1)π to 2kπ. A cosine substitution removes the poles at the ends.
 */
function limitTail(x: number): number {
  if (x < 0.003) return 1;
  const points = 256;
  let sum = 0;
  for (let k = 1, term = 1; term > 1e-14 * sum; k++) {
    term = 0;
    for (let point = 0.5; point < points; point++) {
      const angle = (Math.PI * point) / points;
      const offset = (Math.PI * (1 - Math.cos(angle))) / 2;
      const y = (2 * k - 1) * Math.PI + offset;
      term += (Math.exp((-x * y * y) / 2) * Math.sin(angle)) / Math.sqrt(y * Math.sin(offset));
    }
    sum += k % 2 === 1 ? term : -term;
  }
  return Math.min(1, (Math.PI * sum) / points);
}
