/** The runs that `drift` compares: opened, read, and handed out a column at a time. */
import { columnsWithOtherType } from '../drift/data-quality.js';
import type { DriftPlan } from '../drift/plan.js';
import type { RunRows } from '../drift/run-rows.js';
import { selectWindow, type WindowRequest, type WindowRows } from '../drift/window.js';
import type { Comparison } from '../query/frame.js';
import { pick, valueType } from '../query/values.js';
import { collect } from '../table/read.js';
import { cellAt, numbersOf, type Table, textsOf, typeOf } from '../table/table.js';
import { noBaseline, openSides } from './open-named-runs.js';
import { type FileOptions, type OpenRun, readColumns } from './open-run.js';
import type { Workspace } from './workspace.js';

/** With a window and no baseline, the run is its own baseline. */
export async function openDriftRuns(
  workspace: Workspace,
  options: FileOptions & { run?: string; baseline?: string | readonly string[] },
  request: WindowRequest | undefined,
): Promise<Comparison<OpenRun>> {
  const references = [options.baseline ?? []].flat();
  const { run, others } = await openSides(workspace, options.run ?? 'latest', references, options);
  if (others.length === 0 && !request) throw noBaseline(run);
  return { experiment: run, baselines: others.length > 0 ? others : [run] };
}

/** Reads the columns that the plan needs. A run that is its own baseline gives the rows before the window. */
export async function readDriftRows(
  runs: Comparison<OpenRun>,
  { columns, settings: { mmd = [], time_column: timeColumn } }: DriftPlan,
  request: WindowRequest | undefined,
): Promise<{ comparison: Comparison<RunRows>; window?: WindowRows }> {
  const run = runs.experiment;
  const names = [...columns.map(({ name }) => name), ...mmd, ...columnsWithOtherType(runs)];
  const table = await readColumns(run, request && timeColumn ? [...names, timeColumn] : names);
  const window = request && selectWindow(run.name, table, timeColumn, request);
  const experiment = runRowsOf(run, table, window?.rows);
  const before = window && runRowsOf({ ...run, name: `${run.name} before the window` }, table, window.before);
  const baselines: RunRows[] = [];
  for (const other of runs.baselines)
    baselines.push(
      other === run ? (before ?? experiment) : runRowsOf(other, await readColumns(other, names)),
    );
  return { comparison: { experiment, baselines }, window };
}

/** `rows` of a table, or all. A column is decoded each time it is asked for, so that only one is held at a time. */
function runRowsOf({ name, fields, rowId, source }: OpenRun, table: Table, rows?: Int32Array): RunRows {
  const inTable = (row: number): number => rows?.[row] ?? row;
  let ids: Promise<Table> | undefined;
  return {
    name,
    fields,
    rowId,
    length: rows?.length ?? table.numRows,
    column(column) {
      const values =
        valueType(typeOf(table, column)!) === 'string' ? textsOf(table, column) : numbersOf(table, column);
      return rows ? pick(values, rows) : values;
    },
    listAt: (column, row) => cellAt(table, column, inTable(row)),
    async nameOf(row) {
      const read = rowId.length > 0 && (await (ids ??= collect(source, rowId)));
      const parts = read ? rowId.map((id) => cellAt(read, id, inTable(row)) ?? '') : [];
      return parts.join(' ').trim() || source.placeOf(inTable(row));
    },
  };
}
