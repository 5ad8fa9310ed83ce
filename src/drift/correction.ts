import type { Correction } from '../config/drift.js';
import type { DriftMethod } from './method.js';
import { findDriftMethod } from './method-table.js';
import type { ColumnDrift } from './result.js';

/**
 * Applies the correction. A p-value at its method's floor may be any smaller one, so a column that would drift if
 * those were 0, and does not drift as they are, has an unknown result.
 */
export function decidePValues(
  columns: readonly ColumnDrift[],
  correction: Correction,
  methods: readonly DriftMethod[],
): void {
  const tested = columns.filter(({ gives, score }) => gives === 'p_value' && score !== null);
  const atFloor = ({ method, score }: ColumnDrift): boolean =>
    score === findDriftMethod(method!, methods)?.floor;
  const adjusted = adjust(
    tested.map(({ score }) => score!),
    correction,
  );
  const least = adjust(
    tested.map((column) => (atFloor(column) ? 0 : column.score!)),
    correction,
  );
  const floored = tested.find(atFloor);
  const reason = `${floored?.method} gives no p below ${floored?.score}, which is too high for this threshold${correction === 'none' ? '' : ' and correction'}`;
  tested.forEach((column, i) => {
    column.drifted = adjusted[i]! < column.threshold!;
    if (!column.drifted && least[i]! < column.threshold!)
      Object.assign(column, { score: null, drifted: null, reason });
    else if (correction !== 'none') column.adjusted = adjusted[i];
  });
}

/** P-values adjusted for their number, in the order given. */
export function adjust(pValues: readonly number[], correction: Correction): number[] {
  const m = pValues.length;
  if (correction === 'none') return [...pValues];
  if (correction === 'bonferroni') return pValues.map((p) => Math.min(1, m * p));
  const order = pValues.map((_, i) => i).sort((a, b) => pValues[a]! - pValues[b]!);
  const adjusted = new Array<number>(m);
  if (correction === 'holm') {
    // The running maximum of (m - rank) p, from the smallest up.
    let floor = 0;
    order.forEach(
      (i, rank) => (adjusted[i] = floor = Math.min(1, Math.max(floor, (m - rank) * pValues[i]!))),
    );
  } else {
    // The running minimum of m p / (rank + 1), from the largest down.
    for (let rank = m - 1, ceiling = 1; rank >= 0; rank--)
      adjusted[order[rank]!] = ceiling = Math.min(ceiling, (m * pValues[order[rank]!]!) / (rank + 1));
  }
  return adjusted;
}
