import { DOCUMENT_COLUMN, ID_COLUMN, STATUS_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { DEFAULT_METRICS } from '../base/metrics.js';
import { suggest } from '../base/suggest.js';
import type { RunConfig } from '../config/run-config.js';
import { differingDescriptors, withNullColumns } from '../query/descriptors/comparable.js';
import { Frame, type Shape } from '../query/frame.js';
import type { RunLocation } from '../store/catalog.js';
import type { RunMeta } from '../store/run-meta.js';
import { metaOf } from '../store/runs.js';
import type { ReadOptions, TableSource } from '../table/options.js';
import { collect, openInMemory, openInWorker, openTable } from '../table/read.js';
import type { Table } from '../table/table.js';
import type { Workspace } from './workspace.js';

/** How to read a run that is a file. */
export interface FileOptions extends Pick<ReadOptions, 'encoding' | 'decimal' | 'sheet'> {
  /** The columns that identify a row. Default: the run's own, the run config's, or `raw_document_id`. */
  rowId?: readonly string[];
  /** The path of a run config. Default: the project's. */
  runConfig?: string;
}

export const FILE_OPTIONS = ['rowId', 'runConfig', 'encoding', 'decimal', 'sheet'] as const;

/** A run whose columns are known and whose rows are not yet read. */
export interface OpenRun extends RunLocation, Shape {
  /** Of a stored run, or of a Parquet file that sumdrift exported. */
  meta: RunMeta | undefined;
  source: TableSource;
  /** The fingerprints of the descriptors that are computed as it is read. */
  computed: Record<string, string>;
}

interface Like extends Partial<Pick<OpenRun, 'meta' | 'computed'>> {
  fields: readonly { name: string }[];
  rowId: readonly string[];
}

export interface OpenContext {
  options: FileOptions;
  runConfig: RunConfig | undefined;
  /** The run that this one will be compared with; its id and spelling of columns are tried first. */
  like?: Like;
  /** Further columns that will be asked for, whose spelling a file's headers should take. */
  expected?: readonly string[];
  /** Nearly every column will be read, so a file that must be parsed for its types is kept in memory. */
  keep?: boolean;
  /** Passes over an id that `import` only guessed, for a command whose result such an id could change. */
  knownIdsOnly?: boolean;
  workspace: Workspace;
}

const TEXT_COLUMNS = [ID_COLUMN, DOCUMENT_COLUMN, SUMMARY_COLUMN];
const USUAL_COLUMNS = [...TEXT_COLUMNS, STATUS_COLUMN, ...DEFAULT_METRICS.map((name) => `${name}_score`)];

export async function openRun(location: RunLocation, context: OpenContext): Promise<OpenRun> {
  const file = await (context.keep ? openInMemory : openTable)(location.file, readOptions(location, context));
  return runOf(location, file, context);
}

/**
 * Opens a run and, through `openOthers`, those that are to be like it. A large CSV file is parsed on a second thread
 * meanwhile, since the others need only its header.
 */
export async function openBeside<Others>(
  location: RunLocation,
  context: OpenContext,
  openOthers: (like: Like) => Promise<Others>,
): Promise<[OpenRun, Others]> {
  const inWorker = await openInWorker(location.file, readOptions(location, context));
  if (!inWorker) {
    const run = await openRun(location, context);
    return [run, await openOthers(run)];
  }
  const { names, source } = inWorker;
  const run = source.then((file) => runOf(location, file, context));
  const others = openOthers({
    fields: names.map((name) => ({ name })),
    rowId: rowIdOf(names, undefined, context),
  });
  // Whichever fails first, the run's own fault is the one to report.
  await Promise.allSettled([run, others]);
  return [await run, await others];
}

function idCandidates(
  own: RunMeta | undefined,
  { options, runConfig, like, knownIdsOnly }: OpenContext,
): (readonly string[])[] {
  if (options.rowId?.length) return [options.rowId];
  const ownId = own?.row_id ?? [];
  const [known, guessed] = own?.row_id_guessed ? [[], knownIdsOnly ? [] : ownId] : [ownId, []];
  return [like?.rowId ?? [], known, runConfig?.row_id ?? [], [ID_COLUMN], guessed];
}

function rowIdOf(
  names: readonly string[],
  own: RunMeta | undefined,
  context: OpenContext,
): readonly string[] {
  const present = (columns: readonly string[]): boolean =>
    columns.length > 0 && columns.every((name) => names.includes(name));
  return idCandidates(own, context).find(present) ?? [];
}

function readOptions(location: RunLocation, context: OpenContext): ReadOptions {
  const { options, runConfig, like, expected = [], workspace } = context;
  const { encoding, decimal, sheet } = options;
  const declared = runConfig?.columns ?? [];
  const ids = idCandidates(location.stored, context).flat();
  return {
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
  };
}

async function runOf(location: RunLocation, file: TableSource, context: OpenContext): Promise<OpenRun> {
  const meta = location.stored ?? metaOf(file, location.file);
  const derived = await context.workspace.derived();
  const source: TableSource & Partial<Pick<OpenRun, 'computed'>> =
    derived.length > 0
      ? (await import('../query/descriptors/derive.js')).withDescriptors(file, derived, meta?.descriptors)
      : file;
  const { fields } = source;
  requireColumns({ name: location.name, fields, rowId: [] }, context.options.rowId ?? [], '--row-id');
  const rowId = rowIdOf(
    fields.map(({ name }) => name),
    meta,
    context,
  );
  const run = { ...location, meta, source, computed: source.computed ?? {}, fields, rowId };
  return context.like ? comparableWith(context.like, run, context.workspace) : run;
}

/** Two runs can still differ in a descriptor where the config no longer has it, or where a file lacks its texts. */
function comparableWith(like: Like, run: OpenRun, { notice }: Workspace): OpenRun {
  const fingerprintsOf = ({ fields, meta, computed }: Like): Record<string, string> =>
    Object.fromEntries(
      Object.entries({ ...meta?.descriptors, ...computed }).filter(([column]) =>
        fields.some(({ name }) => name === column),
      ),
    );
  const differing = differingDescriptors(fingerprintsOf(run), fingerprintsOf(like));
  if (differing.length > 0)
    notice(
      `${run.name} computed ${differing.join(', ')} in another way than the run that it is compared with, so its values are read as null. ` +
        'To compare them, name them under "descriptors" and use runs that hold their texts.',
    );
  return { ...run, source: withNullColumns(run.source, differing) };
}

export async function openRuns(locations: readonly RunLocation[], context: OpenContext): Promise<OpenRun[]> {
  const runs: OpenRun[] = [];
  for (const location of locations) runs.push(await openRun(location, context));
  return runs;
}

/** Reads the ids and those of `columns` that the run has (default: all), and checks that the ids are unique. */
export async function loadFrame(run: OpenRun, columns?: Iterable<string>): Promise<Frame> {
  const table = await readColumns(run, columns && [...run.rowId, ...columns]);
  const frame = Frame.of(run.name, table, run.rowId, (row) => run.source.placeOf(row));
  if (run.rowId.length > 0 && !run.stored) frame.index();
  return frame;
}

/** Those of `columns` that the run has (default: all). A run with no rows is refused. */
export async function readColumns(run: OpenRun, columns?: readonly string[]): Promise<Table> {
  const fields = run.fields.filter(({ name }) => columns?.includes(name) ?? true);
  // With no column at all, a table would not know how many rows it has.
  const names = (fields.length > 0 ? fields : run.fields.slice(0, 1)).map(({ name }) => name);
  const table = await collect(run.source, names);
  if (table.numRows > 0) return table;
  const remedy = 'Check the step that wrote it.';
  throw new InputError({ file: run.name, problem: 'the table has no rows', remedy });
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

export interface LoadedRun {
  run: OpenRun;
  frame: Frame;
}
