import type { Correction } from '../config/drift.js';
import type { DriftMethod } from './method.js';
import type { ColumnDrift } from './result.js';

/** A column's p-value, the method that gave it, and the level that it must be below after the correction. */
export interface ColumnTest {
  column: ColumnDrift;
  method: DriftMethod;
  p: number;
  level: number;
}

/**
 * Applies the correction. A p-value at its method's floor may be any smaller one, so a column that would drift if
 * those were 0, and does not drift as they are, has an unknown result.
 */
export function decidePValues(tests: readonly ColumnTest[], correction: Correction): void {
  const atFloor = ({ method, p }: ColumnTest): boolean => p === method.floor;
  const adjusted = adjust(
    tests.map(({ p }) => p),
    correction,
  );
  const least = adjust(
    tests.map((test) => (atFloor(test) ? 0 : test.p)),
    correction,
  );
  const floored = tests.find(atFloor);
  const reason = `${floored?.method.name} gives no p below ${floored?.p}, which is too high for this threshold${correction === 'none' ? '' : ' and correction'}`;
  tests.forEach(({ column, method, p, level }, i) => {
    const reachedThreshold = column.drifted;
    column.drifted = adjusted[i]! < level;
    if (!column.drifted && least[i]! < level) Object.assign(column, { score: null, drifted: null, reason });
    else if (column.gives !== 'p_value' && reachedThreshold)
      column.significance = { method: method.name, p_value: p, adjusted: adjusted[i]!, alpha: level };
    else if (column.gives === 'p_value' && correction !== 'none') column.adjusted = adjusted[i];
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
