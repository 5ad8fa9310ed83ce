/** A drift method sees only the values that are there, so the share that is missing has a test of its own. */
import type { Values } from '../query/values.js';
import { Sample } from '../stats/sample.js';
import { fisherExact } from './methods/categorical.js';
import type { BySide, ColumnDrift, MissingShare } from './result.js';

/** A smaller change, in percentage points, is left to the list of data quality findings. */
const MATERIAL_POINTS = 10;
/** A larger change never passes, even on too few rows for a test. */
const GROSS_POINTS = 50;
/** For all columns together, by Bonferroni's correction. */
const SIGNIFICANCE = 0.01;
/** Whether a run has these depends on its engine and its endpoint, and says nothing of its summaries. */
const CALL_DETAILS = /^(?:summary|metrics)_(?:latency_ms|truncated|(?:prompt|completion|total)_tokens)$/;

/** Undefined where the change is immaterial, or may well be chance. `columns` is how many are compared. */
export function missingShareChange(
  name: string,
  { experiment, baseline }: BySide<Sample>,
  columns: number,
): MissingShare | undefined {
  if (CALL_DETAILS.test(name)) return undefined;
  const [m, n] = [experiment.size + experiment.nulls, baseline.size + baseline.nulls];
  const points = (100 * Math.abs(experiment.nulls * n - baseline.nulls * m)) / (m * n);
  if (points < MATERIAL_POINTS) return undefined;
  const p = fisherExact(experiment.nulls, m, baseline.nulls, n);
  const significant = p * columns < SIGNIFICANCE;
  if (!significant && points <= GROSS_POINTS) return undefined;
  // With no value on one side, nothing shows that the two sides hold the same column.
  const drifted = (significant && experiment.size > 0 && baseline.size > 0) || null;
  return { experiment: experiment.nulls / m, baseline: baseline.nulls / n, p_value: p, drifted };
}

/**
 * For a column that is numbers in one run and text in another. Words among numbers, such as "error", stand for
 * missing values. A side with no number at all has changed its type, which is another finding.
 */
export function missingNumbersChange(
  name: string,
  sides: BySide<Values[]>,
  columns: number,
): MissingShare | undefined {
  const asNumbers = (values: Values): Float64Array =>
    values instanceof Float64Array
      ? values
      : Float64Array.from(values, (text) => (text?.trim() ? Number(text) : NaN));
  if (sides.experiment.length === 0 || sides.baseline.length === 0) return undefined;
  const experiment = Sample.pool(sides.experiment.map(asNumbers));
  const baseline = Sample.pool(sides.baseline.map(asNumbers));
  if (experiment.size === 0 || baseline.size === 0) return undefined;
  return missingShareChange(name, { experiment, baseline }, columns);
}

/** The values that are left cannot clear a column whose missing share changed. */
export function applyMissingShare(column: ColumnDrift): void {
  if (!column.missing_share || column.drifted) return;
  column.drifted = column.missing_share.drifted;
  if (!column.drifted)
    column.reason ??= 'its share of missing values changed, on too few rows to rule out chance';
}
