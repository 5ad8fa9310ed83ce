import { walkSorted } from '../../stats/ecdf.js';
import { CannotTell } from '../../stats/sample.js';

/** The critical values for two samples at p = 0.25 and 0.001, the ends of Scholz and Stephens's table. */
const [LEAST, MOST] = [0.325, 6.546];
/** The least-squares parabola of log p over the table's seven critical values, highest power first. */
const LOG_P = [0.01819809457411147, -1.0082265644652515, -1.077770279820484];

/** The Anderson-Darling p-value of two sorted samples, with midranks (Scholz and Stephens, 1987). */
export function andersonTest(a: Float64Array, b: Float64Array): number {
  const [m, n] = [a.length, b.length];
  const total = m + n;
  if (total < 4) throw new CannotTell(`needs at least 4 values in all, and has ${total}`);
  let [sum, lastI, lastJ] = [0, 0, 0];
  walkSorted(a, b, (_, i, j) => {
    const tied = i - lastI + j - lastJ;
    const below = i + j - tied / 2;
    const gap = ((i + lastI) * n - (j + lastJ) * m) / 2;
    sum += (tied * gap * gap) / (below * (total - below) - (total * tied) / 4);
    lastI = i;
    lastJ = j;
  });
  const statistic = (sum * (total - 1)) / (total * m * n);
  const z = (statistic - 1) / Math.sqrt(nullVariance(total, 1 / m + 1 / n));
  if (z < LEAST) return 0.25;
  if (z > MOST) return 0.001;
  return Math.min(0.25, Math.max(0.001, Math.exp(LOG_P.reduce((value, factor) => value * z + factor))));
}

/** The paper's equation 4 for k = 2, in its letters. */
function nullVariance(N: number, H: number): number {
  let [h, g] = [0, 0];
  for (let i = 1; i <= N - 2; i++) {
    h += 1 / (N - i);
    g += h / (i + 1);
  }
  h += 1;
  const a = 4 * g - 6 + (10 - 6 * g) * H;
  const b = 12 * g + 8 * h - 22 + (2 * g - 14 * h - 4) * H;
  const c = 36 * h + 4 + (2 * h - 6) * H;
  return (a * N ** 3 + b * N ** 2 + c * N + 24) / ((N - 1) * (N - 2) * (N - 3));
}
