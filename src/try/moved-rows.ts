import { STATUS_COLUMN } from '../base/columns.js';
import type { ColumnChange, NotableRow } from '../store/verdict.js';
import { dropOf } from '../suite/gate/changes.js';
import { alignedTotals, dropsOf, totalColumns, totalsFor } from '../suite/gate/totals.js';
import { align, pointsPerUnit, type QualityColumn } from '../suite/quality.js';
import type { Gate } from '../suite/statistics/statistic.js';
import type { LoadedRun } from '../workspace/open-run.js';
import { describeRows } from '../workspace/row-details.js';

const SHOWN = { rows: 5, values: 3 };

/**
 * The rows whose total moved most in one direction, each with the scores that show it. The total is that of the metrics
 * which moved that way beyond noise, or else of all.
 */
export async function mostMovedRows(
  way: 'improved' | 'harmed',
  variant: LoadedRun,
  baselines: readonly LoadedRun[],
  gate: Gate,
  changes: readonly ColumnChange[],
): Promise<NotableRow[]> {
  const sign = way === 'harmed' ? 1 : -1;
  const alignment = align({ experiment: variant.frame, baselines: baselines.map(({ frame }) => frame) });
  const all = totalColumns(gate.columns, alignment.frames);
  const clear = all.filter(({ name }) =>
    changes.some(
      (change) => change.name === name && change.adjusted_p <= gate.alpha && sign * dropOf(change) > 0,
    ),
  );
  const columns = clear.length > 0 ? clear : all;
  const moves = dropsOf(alignedTotals(alignment, totalsFor(columns, alignment.frames).totals));
  // A row is shown beside one baseline run, and may not differ from that one, so some more are read than are shown.
  const candidates = [...moves.keys()]
    .filter((d) => sign * moves[d]! > 1e-9)
    .sort((a, b) => sign * (moves[b]! - moves[a]!))
    .slice(0, 2 * SHOWN.rows)
    .map((d) => ({
      row: alignment.rows[0]![d]!,
      columns: [STATUS_COLUMN, ...columns.map(({ name }) => name)],
    }));
  return (await describeRows(candidates, variant, baselines))
    .map((row) => ({ ...row, values: tellingValues(row, columns, sign) }))
    .filter(({ values }) => values.length > 0)
    .slice(0, SHOWN.rows);
}

/** The values that moved this way, the largest move first. A refusal has no scores, and shows in the status. */
function tellingValues(
  { values }: NotableRow,
  columns: readonly QualityColumn[],
  sign: number,
): NotableRow['values'] {
  const moveOf = ({ column: name, baseline, experiment }: NotableRow['values'][number]): number => {
    const column = columns.find((candidate) => candidate.name === name);
    if (!column) return baseline === experiment ? 0 : Infinity;
    if (typeof baseline !== 'number' || typeof experiment !== 'number') return 0;
    return sign * (column.greaterIsBetter ? 1 : -1) * pointsPerUnit(column) * (baseline - experiment);
  };
  return values
    .filter((value) => moveOf(value) > 0)
    .sort((a, b) => moveOf(b) - moveOf(a))
    .slice(0, SHOWN.values);
}
