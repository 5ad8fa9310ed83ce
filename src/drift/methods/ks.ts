import { ksDistance } from '../../stats/ecdf.js';

const EXACT_ROWS = 10_000;
/** The one-sample approximation is poor for a side this small, however large the other. */
const FEW_ROWS = 50;

/** The two-sided Kolmogorov-Smirnov p-value of two sorted samples. With ties it errs on the large side. */
export function ksTest(a: Float64Array, b: Float64Array): number {
  const [m, n] = [Math.min(a.length, b.length), Math.max(a.length, b.length)];
  const d = ksDistance(a, b);
  const effective = (m * n) / (m + n);
  if (d === 0) return 1;
  // p is about 2 exp(-2 n d²) at most, which is then at the end of what a double holds.
  if (2 * effective * d * d > 700) return 0;
  const exact = n <= EXACT_ROWS || m <= FEW_ROWS;
  const p = exact ? leavesBand(m, n, Math.round(d * m * n)) : oneSampleTail(d, Math.round(effective));
  return Math.min(1, Math.max(0, p));
}

/**
 * The chance that a random path from (0, 0) to (m, n) reaches |i n - j m| >= gap. Probability flows along the
 * band, and what leaves it is summed, so a tiny p keeps its digits.
 */
function leavesBand(m: number, n: number, gap: number): number {
  const arriving = new Float64Array(n + 1);
  arriving[0] = 1;
  let left = 0;
  for (let i = 0, j0 = 0; i <= m; i++) {
    const low = Math.max(0, Math.floor((i * n - gap) / m) + 1);
    const high = Math.min(n, Math.ceil((i * n + gap) / m) - 1);
    for (; j0 < low; j0++) left += arriving[j0]!;
    let along = 0;
    for (let j = low; j <= high; j++) {
      const here = arriving[j]! + along;
      const step = 1 / Math.max(1, m - i + n - j);
      arriving[j] = here * ((m - i) * step);
      along = here * ((n - j) * step);
    }
    left += along;
  }
  return left;
}

/** P(D >= d) for one sample of n, by the regions of Simard and L'Ecuyer (2011). */
function oneSampleTail(d: number, n: number): number {
  return n * d * d >= 2.2 ? 2 * oneSidedTail(d, n) : 1 - pelzGood(d * Math.sqrt(n), n);
}

/** Birnbaum and Tingey: d times the sum of C(n, j) (1 - d - j/n)^(n - j) (d + j/n)^(j - 1). */
function oneSidedTail(d: number, n: number): number {
  let sum = 0;
  for (let j = 0, logChoose = 0; d + j / n < 1; logChoose += Math.log((n - j) / ++j))
    sum += Math.exp(logChoose + (n - j) * Math.log1p(-(d + j / n)) + (j - 1) * Math.log(d + j / n));
  return d * sum;
}

/** P(sqrt(n) D < z): Pelz and Good's expansion in powers of 1 / sqrt(n), to the third. */
function pelzGood(z: number, n: number): number {
  const s = z * z;
  let sum = 0;
  for (let k = 1; k <= 12; k++) {
    const [h, w] = [(Math.PI * (k - 0.5)) ** 2, (Math.PI * k) ** 2];
    const [half, whole] = [Math.exp(-h / (2 * s)), Math.exp(-w / (2 * s))];
    const first = (half * (h - s)) / (6 * s ** 2);
    const second =
      (half * (6 * s ** 3 + 2 * s ** 2 + h * (2 * s ** 2 - 5 * s) + h ** 2 * (1 - 2 * s))) / (72 * z ** 7) -
      (whole * w) / (36 * z ** 3);
    const cubic = h ** 3 * (5 - 30 * s) + h ** 2 * (212 * s ** 2 - 60 * s) + h * (135 * s ** 2 - 96 * s ** 3);
    const third =
      (half * (cubic - 30 * s ** 3 - 90 * s ** 4)) / (6480 * s ** 5) +
      (whole * (3 * w * s - w ** 2)) / (216 * s ** 3);
    sum += half / z + first / n ** 0.5 + second / n + third / n ** 1.5;
  }
  return Math.sqrt(2 * Math.PI) * sum;
}
