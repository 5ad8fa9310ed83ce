import jStat from 'jstat';

export const TARGET_POWER = 0.8;

/** 1 for a column of whole scores, which drops by some documents losing a point; 0 for a continuous column. */
export function stepOf(runs: readonly Float64Array[]): number {
  let whole = 0;
  let present = 0;
  for (const values of runs) {
    for (let i = 0; i < values.length; i++) {
      if (Number.isFinite(values[i])) present++;
      if (Number.isInteger(values[i])) whole++;
    }
  }
  return whole >= 0.8 * present ? 1 : 0;
}

export interface Setting {
  /** The standard deviation of one observation about its document's true mean. */
  noise: number;
  step: number;
  documents: number;
  baselines: number;
  alpha: number;
  /** What the gate's statistic must exceed. */
  critical: number;
}

/**
 * The smallest drop in one column's mean that the gate catches 80% of the time, by the normal approximation; null
 * where there are too few documents to catch any.
 *
 * With K baseline runs and m = K + 1, a total loss L adds L K / m to the sum of the experiment's residuals, whose
 * variance is V = n noise² K / m, and adds L step K / m² to the null variance. So L solves
 * L K / m = critical sqrt(V + L step K / m²) + z sqrt(V).
 */
export function detectableDrop({
  noise,
  step,
  documents,
  baselines,
  alpha,
  critical,
}: Setting): number | null {
  const share = baselines / (baselines + 1);
  const variance = documents * noise ** 2 * share;
  const threshold = Math.max(critical, jStat.normal.inv(1 - alpha, 0, 1));
  const margin = jStat.normal.inv(TARGET_POWER, 0, 1) * Math.sqrt(variance);
  // Even with no noise, this many documents must all be worse before chance is ruled out.
  const fewest = Math.ceil(-Math.log(alpha) / Math.log(baselines + 1));
  if (documents < fewest || !Number.isFinite(threshold)) return null;
  let loss = fewest * step;
  for (let i = 0; i < 30; i++)
    loss = (threshold * Math.sqrt(variance + (loss * step * share) / (baselines + 1)) + margin) / share;
  return Math.max(loss, fewest * step) / documents;
}

/**
 * The documents with which a change that stands `z` standard deviations out among `documents` would be found 80% of the
 * time, by the normal approximation: z grows with the root of their number. `alpha` is one-sided, and is shared among
 * `tests` statistics (Bonferroni).
 */
export function documentsToDetect(z: number, documents: number, alpha: number, tests: number): number {
  const wanted = jStat.normal.inv(1 - alpha / tests, 0, 1) + jStat.normal.inv(TARGET_POWER, 0, 1);
  return Math.max(documents + 1, Math.ceil(documents * (wanted / z) ** 2));
}
