import type { Correction } from '../../config/drift.js';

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
