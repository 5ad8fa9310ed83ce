/** Runs a drift method on one column. */
import { CannotTell, type Sample } from '../stats/sample.js';
import type { ColumnTest } from './correction.js';
import type { ColumnKind, DriftMethod, DriftScore, TextEvidence } from './method.js';
import { defaultDriftMethod, defaultTest } from './method-table.js';
import type { DriftPlan } from './plan.js';
import type { BySide, ColumnDrift } from './result.js';

const [FEWEST_PERMUTATIONS, MOST_PERMUTATIONS] = [999, 99_999];

/** Fills in the column's method, score and result. Where `test` is returned, the correction has the last word. */
export function scoreColumn(
  column: ColumnDrift,
  kind: ColumnKind,
  { experiment, baseline }: BySide<Sample>,
  plan: DriftPlan,
): { test?: ColumnTest; evidence?: TextEvidence } {
  const { alpha, seed = 0 } = plan.settings;
  // A permutation test must be able to reach alpha after the strictest correction.
  const needed = alpha ? Math.ceil((2 * plan.columns.length) / alpha) : 0;
  const permutations = Math.min(MOST_PERMUTATIONS, Math.max(FEWEST_PERMUTATIONS, needed));
  const chosen = plan.methodFor(column.name, kind);
  const method = chosen.method ?? defaultDriftMethod(kind, experiment, baseline, permutations);
  const threshold = chosen.threshold ?? (method.gives === 'p_value' && alpha ? alpha : method.threshold);
  const run = (using: DriftMethod, at: number): DriftScore => {
    if (using.gives !== 'distance' && at >= 1)
      throw new CannotTell(`${at} is no threshold for ${using.name}, which runs from 0 to 1`);
    const computed = using.compute(experiment, baseline, { seed, threshold: at });
    const result = typeof computed === 'number' ? { score: computed } : computed;
    if (!Number.isFinite(result.score))
      throw new CannotTell(`${using.name} has no finite value on this data`);
    return result;
  };
  const significanceTest = (own: number | undefined, level: number): ColumnTest => {
    if (own !== undefined) return { column, method, p: own, level };
    const test = defaultTest(kind, experiment, baseline, permutations);
    const { score, pValue = score } = run(test, test.threshold);
    return { column, method: test, p: pValue, level };
  };

  Object.assign(column, { method: method.name, gives: method.gives, threshold });
  try {
    const { score, threshold: limit = threshold, pValue, evidence } = run(method, threshold);
    const drifted = { p_value: score < limit, distance: score >= limit, roc_auc: score > limit }[
      method.gives
    ];
    // Under alpha, a score short of its threshold needs no test, but still counts in the correction.
    const test =
      method.gives === 'p_value'
        ? { column, method, p: score, level: limit }
        : alpha
          ? significanceTest(drifted ? pValue : 1, alpha)
          : undefined;
    Object.assign(column, { score, threshold: limit, drifted });
    return { test, evidence };
  } catch (error) {
    if (!(error instanceof CannotTell)) throw error;
    column.reason = error.message;
    return {};
  }
}
