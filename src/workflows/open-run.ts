import { DOCUMENT_COLUMN, ID_COLUMN, STATUS_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { DEFAULT_METRICS } from '../base/metrics.js';
import { suggest } from '../base/suggest.js';
import type { RunConfig } from '../config/run-config.js';
import { Frame, type Shape } from '../query/frame.js';
import type { RunLocation } from '../store/catalog.js';
import type { RunMeta } from '../store/run-meta.js';
import { metaOf } from '../store/runs.js';
import type { ReadOptions, TableSource } from '../table/options.js';
import { collect, openKept, openTable } from '../table/read.js';
import type { Workspace } from './workspace.js';

/** How to read a run that is a file. */
export interface FileOptions extends Pick<ReadOptions, 'encoding' | 'decimal' | 'sheet'> {
  /** The columns that identify a row. Default: the run's own, the run config's, or `raw_document_id`. */
  rowId?: readonly string[];
  /** The path of a run config. Default: the project's. */
  runConfig?: string;
}

/** A run whose columns are known and whose rows are not yet read. */
export interface OpenRun extends RunLocation, Shape {
  /** Of a stored run, or of a Parquet file that sumdrift exported. */
  meta: RunMeta | undefined;
  source: TableSource;
  /** The fingerprints of the descriptors that are computed as it is read. */
  computed: Record<string, string>;
}

export interface OpenContext {
  options: FileOptions;
  runConfig: RunConfig | undefined;
  /** The run that this one will be compared with; its id and spelling of columns are tried first. */
  like?: Shape;
  /** Further columns that will be asked for, whose spelling a file's headers should take. */
  expected?: readonly string[];
  /** Nearly every column will be read, so a file that must be parsed for its types is kept in memory. */
  keep?: boolean;
  workspace: Workspace;
}

const TEXT_COLUMNS = [ID_COLUMN, DOCUMENT_COLUMN, SUMMARY_COLUMN];
const USUAL_COLUMNS = [...TEXT_COLUMNS, STATUS_COLUMN, ...DEFAULT_METRICS.map((name) => `${name}_score`)];

export async function openRun(
  location: RunLocation,
  { options, runConfig, like, expected = [], keep, workspace }: OpenContext,
): Promise<OpenRun> {
  const { encoding, decimal, sheet } = options;
  const named = options.rowId?.length ? options.rowId : undefined;
  const candidates = (own: RunMeta | undefined): (readonly string[])[] =>
    named ? [named] : [like?.rowId ?? [], own?.row_id ?? [], runConfig?.row_id ?? [], [ID_COLUMN]];
  const declared = runConfig?.columns ?? [];
  const ids = candidates(location.stored).flat();
  const file = await (keep ? openKept : openTable)(location.file, {
    encoding,
    decimal,
    sheet,
    notice: workspace.notice,
    textColumns: [
      ...ids,
      ...TEXT_COLUMNS,
      ...declared.filter(({ type }) => type === 'string').map(({ name }) => name),
    ],
    knownColumns: [
      ...ids,
      ...[...declared, ...(like?.fields ?? [])].map(({ name }) => name),
      ...USUAL_COLUMNS,
      ...expected,
    ],
  });
  const meta = location.stored ?? metaOf(file, location.file);
  const derived = await workspace.derived();
  const source: TableSource & Partial<Pick<OpenRun, 'computed'>> =
    derived.length > 0
      ? (await import('../query/descriptors/derive.js')).describedSource(file, derived, meta?.descriptors)
      : file;
  const names = source.fields.map(({ name }) => name);
  requireColumns({ name: location.name, fields: source.fields, rowId: [] }, named ?? [], '--row-id');
  const rowId =
    candidates(meta).find((columns) => columns.length > 0 && columns.every((name) => names.includes(name))) ??
    [];
  return { ...location, meta, source, computed: source.computed ?? {}, fields: source.fields, rowId };
}

export async function openRuns(locations: readonly RunLocation[], context: OpenContext): Promise<OpenRun[]> {
  const runs: OpenRun[] = [];
  for (const location of locations) runs.push(await openRun(location, context));
  return runs;
}

/** Reads the ids and those of `columns` that the run has (default: all), and checks that the ids are unique. */
export async function loadFrame(run: OpenRun, columns?: Iterable<string>): Promise<Frame> {
  // With no column at all, a table would not know how many rows it has.
  const wanted = columns && [
    ...new Set([
      ...run.rowId,
      ...columns,
      ...(run.rowId.length > 0 ? [] : run.fields.slice(0, 1).map(({ name }) => name)),
    ]),
  ];
  const frame = Frame.of(run.name, await collect(run.source, wanted), run.rowId, (row) =>
    run.source.placeOf(row),
  );
  if (frame.length === 0)
    throw new InputError({
      file: run.name,
      problem: 'the table has no rows',
      remedy: 'Check the step that wrote it.',
    });
  if (run.rowId.length > 0 && !run.stored) frame.index();
  return frame;
}

export async function loadFrames(runs: readonly OpenRun[], columns?: readonly string[]): Promise<Frame[]> {
  const frames: Frame[] = [];
  for (const run of runs) frames.push(await loadFrame(run, columns));
  return frames;
}

export function requireColumns(run: Shape, columns: readonly string[], flag: string): void {
  const known = run.fields.map(({ name }) => name);
  const absent = columns.find((name) => !known.includes(name));
  if (absent === undefined) return;
  throw new InputError({
    file: run.name,
    place: flag,
    problem: `there is no column "${absent}"`,
    remedy: suggest(absent, known, 'columns'),
  });
}
