import { regressionTest, smallestP } from '../stats/gate.js';
import { pairedChange } from '../stats/paired.js';
import type { QualityColumn } from '../suite/quality.js';
import type { MetricShift } from './result.js';

/** With fewer, even a judge that marks every pair down could not reach the levels below. */
export const MIN_PAIRS = 10;
/** How often a blind judge notices one damage by chance. */
export const DAMAGE_ALPHA = 0.01;
/** How often a sound judge fails one control by chance: 1% for the two together. */
export const CONTROL_ALPHA = 0.005;
const DRAWS = 9_999;

/** One metric's scores of the same summaries. NaN is no score. */
interface PairedScores extends QualityColumn {
  original: Float64Array;
  edited: Float64Array;
}

export type Direction = 'worse' | 'better';

/** A paired permutation test, corrected over metrics and directions, of whether the edit moved any score that way. */
export function testPairs(
  scores: readonly PairedScores[],
  directions: readonly Direction[],
  alpha: number,
  seed: number,
): { p: number; metrics: MetricShift[] } {
  const paired = scores.flatMap((metric) => {
    const change = pairedChange(metric.edited, metric.original);
    return change ? [{ ...metric, change }] : [];
  });
  const results = directions.map((direction) =>
    regressionTest(
      paired.map(({ original, edited, greaterIsBetter }) =>
        greaterIsBetter === (direction === 'worse') ? [edited, original] : [original, edited],
      ),
      { draws: DRAWS, seed },
    ),
  );
  const corrected = (ps: number[]): number => Math.min(1, ps.length * Math.min(...ps));
  const metrics = paired.map(({ name, change }, i) => {
    const p = corrected(results.map(({ adjusted }) => adjusted[i]!));
    return { name, ...change, adjusted_p: p, moved: p <= alpha };
  });
  const net = ({ higher, lower }: MetricShift): number => Math.abs(higher - lower);
  return {
    p: corrected(results.map(smallestP)),
    metrics: metrics.sort((a, b) => a.adjusted_p - b.adjusted_p || net(b) - net(a)),
  };
}
