import jStat from 'jstat';

// Upper tails are computed as such: 1 - cdf has no digits left below 1e-16.

/** P(X >= x) for chi-squared: the regularized upper incomplete gamma function Q(df / 2, x / 2). */
export function chiSquaredTail(statistic: number, df: number): number {
  if (statistic <= 0 || df === 0) return 1;
  const [a, x] = [df / 2, statistic / 2];
  const front = Math.exp(a * Math.log(x) - x - jStat.gammaln(a));
  if (x < a + 1) {
    let sum = 0;
    for (let k = 1, term = 1 / a; term > sum * 1e-16; term *= x / (a + k++)) sum += term;
    return Math.max(0, 1 - front * sum);
  }
  // Legendre's continued fraction, by Lentz's method.
  let [c, d] = [Infinity, 1 / (x + 1 - a)];
  let fraction = d;
  for (let k = 1, step = 0; Math.abs(step - 1) > 1e-14; k++) {
    const [numerator, denominator] = [k * (a - k), x + 2 * k + 1 - a];
    d = 1 / (denominator + numerator * d);
    c = denominator + numerator / c;
    step = c * d;
    fraction *= step;
  }
  return front * fraction;
}

/** P(Z >= z) for the standard normal. */
export function normalTail(z: number): number {
  const beyond = chiSquaredTail(z * z, 1) / 2;
  return z > 0 ? beyond : 1 - beyond;
}

/** P(|T| >= |t|) for Student's t. */
export function studentTails(t: number, df: number): number {
  return jStat.ibeta(df / (df + t * t), df / 2, 0.5);
}

export function logChoose(n: number, k: number): number {
  return logFactorial(n) - logFactorial(k) - logFactorial(n - k);
}

/** Stirling's series where it is exact to a double. Permutations call this too often for `gammaln`. */
function logFactorial(n: number): number {
  if (n < 20) {
    let product = 1;
    for (let k = 2; k <= n; k++) product *= k;
    return Math.log(product);
  }
  const s = 1 / (n * n);
  const series = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s / 1680))) / n;
  return (n + 0.5) * Math.log(n) - n + Math.log(2 * Math.PI) / 2 + series;
}
