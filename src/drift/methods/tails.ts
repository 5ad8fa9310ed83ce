import jStat from 'jstat';

/** P(X >= x) for chi-squared: the regularized upper incomplete gamma function Q(df / 2, x / 2). */
export function chiSquaredTail(statistic: number, df: number): number {
  if (statistic <= 0 || df === 0) return 1;
  const [a, x] = [df / 2, statistic / 2];
  if (x < a + 1) return 1 - jStat.lowRegGamma(a, x);
  // jstat has only the cdf, and 1 - cdf has no digits left below 1e-16. So the far tail is computed here, as
  // Legendre's continued fraction by Lentz's method.
  let [c, d] = [Infinity, 1 / (x + 1 - a)];
  let fraction = d;
  for (let k = 1, step = 0; Math.abs(step - 1) > 1e-14; k++) {
    const [numerator, denominator] = [k * (a - k), x + 2 * k + 1 - a];
    d = 1 / (denominator + numerator * d);
    c = denominator + numerator / c;
    step = c * d;
    fraction *= step;
  }
  return Math.exp(a * Math.log(x) - x - jStat.gammaln(a)) * fraction;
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

/** The logarithm of the binomial coefficient. */
export function logChoose(n: number, k: number): number {
  return jStat.gammaln(n + 1) - jStat.gammaln(k + 1) - jStat.gammaln(n - k + 1);
}
