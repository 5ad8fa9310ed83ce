import {
  DOCUMENT_COLUMN,
  reasonColumn,
  STATUS_COLUMN,
  STATUS_REASON_COLUMN,
  SUMMARY_COLUMN,
} from '../base/columns.js';
import { clip } from '../base/format.js';
import type { RunConfig } from '../config/run-config.js';
import type { NotableRow } from '../store/verdict.js';
import { hasNumbers, qualityColumns } from '../suite/quality.js';
import type { WorstRow } from '../suite/worst-rows.js';
import type { Cell } from '../table/column.js';
import { cellAt, cellText, fieldsOf } from '../table/table.js';
import type { LoadedRun, OpenRun } from './open-run.js';

export type RowCells = Map<string, Cell>;

/** The given columns of a few rows, read a batch at a time. */
export async function readRows(
  run: OpenRun,
  rows: Iterable<number>,
  columns?: readonly string[],
): Promise<Map<number, RowCells>> {
  const wanted = [...new Set(rows)].sort((a, b) => b - a);
  const found = new Map<number, RowCells>();
  let start = 0;
  if (wanted.length === 0) return found;
  for await (const batch of run.source.batches(columns && [...new Set(columns)], [...wanted])) {
    const fields = fieldsOf(batch);
    while (wanted.length > 0 && wanted.at(-1)! < start + batch.numRows) {
      const row = wanted.pop()!;
      const cells = fields.map(({ name, type }) => {
        const cell = cellAt(batch, name, row - start);
        return [name, type === 'timestamp' ? cellText(cell, type) : cell] as const;
      });
      found.set(row, new Map(cells));
    }
    start += batch.numRows;
    if (wanted.length === 0) break;
  }
  return found;
}

/** The judge's scores and labels; in a run that has none, its numbers. */
export function judgedColumns(run: OpenRun, runConfig: RunConfig | undefined): string[] {
  const names = run.fields.map(({ name }) => name);
  const judged = [
    ...qualityColumns(run, runConfig).columns.map(({ name }) => name),
    ...names.filter((name) => name.endsWith('_label')),
  ];
  return judged.length > 0 ? [...new Set(judged)] : names.filter((name) => hasNumbers(run, name));
}

interface Clipping {
  document: number;
  summary: number;
  reason: number;
  other: number;
}

const FOR_A_VERDICT: Clipping = { document: 400, summary: 2_000, reason: 2_000, other: 500 };

export const reasonOf = (column: string): string =>
  column === STATUS_COLUMN ? STATUS_REASON_COLUMN : reasonColumn(column);

/** Each row beside the same document in the latest baseline run that has it, with summaries and reasons. */
export async function describeRows(
  worstRows: readonly WorstRow[],
  experiment: LoadedRun,
  baselines: readonly LoadedRun[],
  clipping = FOR_A_VERDICT,
): Promise<NotableRow[]> {
  const columns = [
    SUMMARY_COLUMN,
    STATUS_COLUMN,
    ...worstRows.flatMap((worst) => worst.columns.flatMap((name) => [name, reasonOf(name)])),
  ];
  const ids = experiment.frame.rowId.length > 0 ? experiment.frame.ids : undefined;
  const partnerOf = (row: number): { side: LoadedRun; row: number } | undefined => {
    const side =
      ids && baselines.findLast(({ frame }) => frame.rowId.length > 0 && frame.index().has(ids[row]!));
    return side && { side, row: side.frame.index().get(ids[row]!)! };
  };
  const partners = worstRows.map(({ row }) => partnerOf(row));
  const ours = await readRows(
    experiment.run,
    worstRows.map(({ row }) => row),
    [DOCUMENT_COLUMN, ...columns],
  );
  const theirs = new Map<LoadedRun, Map<number, RowCells>>();
  for (const side of baselines) {
    theirs.set(
      side,
      await readRows(
        side.run,
        partners.flatMap((partner) => (partner?.side === side ? [partner.row] : [])),
        columns,
      ),
    );
  }

  const text = (cells: RowCells | undefined, name: string, length = clipping.other): string | null => {
    const whole = cellText(cells?.get(name) ?? null, 'string');
    return whole && clip(whole, length);
  };
  const value = (cells: RowCells | undefined, name: string): number | string | null => {
    const cell = cells?.get(name);
    return typeof cell === 'number' && Number.isFinite(cell) ? cell : text(cells, name);
  };
  const side = (run: string, cells: RowCells | undefined): NotableRow['experiment'] => ({
    run,
    summary: text(cells, SUMMARY_COLUMN, clipping.summary),
    status: text(cells, STATUS_COLUMN),
  });
  return worstRows.map((worst, i) => {
    const partner = partners[i];
    const [now, then] = [ours.get(worst.row), partner && theirs.get(partner.side)!.get(partner.row)];
    return {
      id: ids?.[worst.row] ?? experiment.run.source.placeOf(worst.row),
      document: text(now, DOCUMENT_COLUMN, clipping.document),
      experiment: side(experiment.run.name, now),
      baseline: partner ? side(partner.side.run.name, then) : null,
      values: worst.columns.map((column) => ({
        column,
        experiment: value(now, column),
        baseline: value(then, column),
        experiment_reason: text(now, reasonOf(column), clipping.reason),
        baseline_reason: text(then, reasonOf(column), clipping.reason),
      })),
    };
  });
}
