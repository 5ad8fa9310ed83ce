/** The runs that `drift` compares: opened, read, and handed out a column at a time. */
import { DOCUMENT_COLUMN, ID_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { pick, valueType } from '../query/values.js';
import type { RunLocation } from '../store/catalog.js';
import type { Part } from '../suite/drift/part.js';
import { sharedTextsOf } from '../table/categories.js';
import { formatOf } from '../table/formats.js';
import type { TableSource } from '../table/options.js';
import { collect, readTable } from '../table/read.js';
import { cellAt, fieldsOf, numbersOf, type Table, typeOf } from '../table/table.js';
import { type FileOptions, type OpenContext, type OpenRun, openRun, requireColumns } from './open-run.js';
import type { Workspace } from './workspace.js';

/** Formats that must be parsed to the end before their types are known. */
const UNTYPED = ['csv', 'tsv', 'json', 'jsonl', 'xlsx'];

/** The experiment and its baseline runs. Where one of these is the experiment's own file, it is the same object. */
export async function openSides(
  workspace: Workspace,
  reference: string,
  references: readonly string[],
  options: FileOptions,
): Promise<{ run: OpenRun; others: OpenRun[] }> {
  const catalog = await workspace.catalog(references);
  const location = catalog.find(reference);
  const locations = catalog.baselines(location.stored, references);
  const context = { options, runConfig: workspace.runConfig(options.runConfig), workspace };
  const open = (at: RunLocation, like?: OpenRun): Promise<OpenRun> =>
    (UNTYPED.includes(formatOf(at.file) ?? '') ? openKept : openRun)(at, { ...context, like });
  const run = await open(location);
  const others: OpenRun[] = [];
  for (const other of locations) others.push(other.file === run.file ? run : await open(other, run));
  return { run, others };
}

/** As `openRun`, but it keeps what it parsed. Drift wants nearly every column, and a second pass would double its time. */
async function openKept(
  location: RunLocation,
  { options, runConfig, like, workspace }: OpenContext,
): Promise<OpenRun> {
  const { encoding, decimal, sheet, rowId: named = [] } = options;
  const candidates = named.length > 0 ? [named] : [like?.rowId ?? [], runConfig?.row_id ?? [], [ID_COLUMN]];
  const declared = runConfig?.columns ?? [];
  const texts = [...candidates.flat(), DOCUMENT_COLUMN, SUMMARY_COLUMN];
  const table = await readTable(location.file, {
    ...{ encoding, decimal, sheet, notice: workspace.notice },
    textColumns: [...texts, ...declared.filter(({ type }) => type === 'string').map(({ name }) => name)],
    knownColumns: [...texts, ...[...declared, ...(like?.fields ?? [])].map(({ name }) => name)],
  });
  const fields = fieldsOf(table);
  let source: TableSource = {
    fields,
    metadata: {},
    placeOf: (row) => `row ${row + 1}`,
    // eslint-disable-next-line @typescript-eslint/require-await
    async *batches(columns) {
      yield table.select(fields.map(({ name }) => name).filter((name) => columns?.includes(name) ?? true));
    },
  };
  const derived = await workspace.derived();
  if (derived.length > 0)
    source = (await import('../query/descriptors/derive.js')).describedSource(source, derived);
  const rowId = candidates.find((ids) => ids.length > 0 && ids.every((id) => typeOf(table, id))) ?? [];
  const run = { ...location, meta: undefined, source, computed: {}, fields: source.fields, rowId };
  requireColumns(run, named, '--row-id');
  return run;
}

export async function readColumns(run: OpenRun, columns: readonly string[]): Promise<Table> {
  const fields = run.fields.filter(({ name }) => columns.includes(name));
  // Ids only name the rows that give text drift away. With no column at all, a table would not know its length.
  const ids = fields.some(({ type }) => type === 'string') ? run.rowId : [];
  const names = (fields.length > 0 ? fields : run.fields.slice(0, 1)).map(({ name }) => name);
  const table = await collect(run.source, [...new Set([...names, ...ids])]);
  if (table.numRows > 0) return table;
  throw new InputError({
    file: run.name,
    problem: 'the table has no rows',
    remedy: 'Check the step that wrote it.',
  });
}

/** `rows` of a table, or all. A column is decoded each time it is asked for, so that only one is held at a time. */
export function partOf({ name, fields, rowId, source }: OpenRun, table: Table, rows?: Int32Array): Part {
  const inTable = (row: number): number => rows?.[row] ?? row;
  return {
    name,
    fields,
    rowId,
    length: rows?.length ?? table.numRows,
    column(column) {
      const values =
        valueType(typeOf(table, column)!) === 'string'
          ? sharedTextsOf(table, column)
          : numbersOf(table, column);
      return rows ? pick(values, rows) : values;
    },
    listAt: (column, row) => cellAt(table, column, inTable(row)),
    nameOf: (row) =>
      rowId
        .map((id) => cellAt(table, id, inTable(row)) ?? '')
        .join(' ')
        .trim() || source.placeOf(inTable(row)),
  };
}
