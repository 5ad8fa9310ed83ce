import { DOCUMENT_COLUMN, STATUS_COLUMN, SUMMARY_COLUMN, TOTAL_COLUMN } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { formatInteger } from '../../base/format.js';
import type { Frame } from '../../query/frame.js';
import type { Catalog, RunLocation } from '../../store/catalog.js';
import type { RunMeta } from '../../store/run-meta.js';
import type { Verdict, VerdictStatus } from '../../store/verdict.js';
import { readVerdict, verdictsByRun } from '../../store/verdicts.js';
import { MAX_SEGMENTS, segmentValues } from '../../suite/gate/segments.js';
import { hasNumbers, type QualityColumn, qualityColumns } from '../../suite/quality.js';
import { declarationsOf } from '../check-columns.js';
import { loadFrame, type OpenRun, openRun, openRuns } from '../open-run.js';
import { judgedColumns, reasonOf } from '../row-details.js';
import type { Workspace } from '../workspace.js';

/** A column with few values, by which rows can be filtered. */
export interface Facet {
  column: string;
  /** Of each row. */
  values: string[];
  /** How many rows have each value, in the order of the values. */
  counts: Map<string, number>;
}

/** A stored run, with all that its rows can be compared with, sorted by and filtered by. */
export interface RowSource {
  id: string;
  run: OpenRun;
  /** Holds the ids and the facets' columns. */
  frame: Frame;
  verdict: VerdictStatus | undefined;
  /** Those whose rows can be paired with the run's, oldest first. */
  baselines: OpenRun[];
  /** The columns that each row shows beside its summary. */
  shown: string[];
  /** The columns to sort by, the default first. */
  numbers: string[];
  /** Those of `numbers` in which one direction is worse. */
  quality: QualityColumn[];
  facets: Facet[];
  notes: string[];
  /** The command that prints one row whole, where rows have ids. */
  commandFor(row: string): string | undefined;
}

/** Of the rows, only ids, statuses and segments are read. */
export async function openRowSource(workspace: Workspace, stored: RunMeta): Promise<RowSource> {
  const catalog = await workspace.catalog();
  const { id } = stored;
  const outline = (await verdictsByRun(workspace.store)).get(id);
  const verdict = outline && readVerdict(workspace.store, outline.id);
  const notes: string[] = [];
  const note = (text: string): void => void notes.push(text);

  const context = { options: {}, runConfig: workspace.runConfig(), workspace };
  const run = await openRun(catalog.locate(stored), context);
  const runConfig = declarationsOf(run, context.runConfig, {}, note);
  const locations = baselinesOf(stored, verdict, catalog, note).filter(({ file }) => file !== run.file);
  const others = await openRuns(locations, { ...context, like: run });
  const baselines = others.filter(({ rowId }) => rowId.length > 0 && run.rowId.length > 0);
  if (baselines.length < others.length) note('A run with no id column cannot be paired with another.');

  const names = run.fields.map(({ name }) => name);
  const judged = judgedColumns(run, runConfig);
  const shownElsewhere = [DOCUMENT_COLUMN, ...run.rowId, ...[STATUS_COLUMN, ...judged].map(reasonOf)];
  const present = (columns: readonly string[]): string[] =>
    [...new Set(columns)].filter((name) => names.includes(name));
  const segments = present([
    STATUS_COLUMN,
    ...(workspace.project?.config.segments ?? []),
    ...segmentsOf(verdict),
  ]);
  const frame = await loadFrame(run, segments);
  return {
    id,
    run,
    frame,
    verdict: verdict?.status,
    baselines,
    // With no summary, the other columns are all that there is to look at.
    shown: present([...judged, ...(names.includes(SUMMARY_COLUMN) ? [STATUS_COLUMN] : names)]).filter(
      (name) => !shownElsewhere.includes(name),
    ),
    numbers: present([TOTAL_COLUMN, ...judged, ...names]).filter(
      (name) => hasNumbers(run, name) && !run.rowId.includes(name),
    ),
    quality: qualityColumns(run, runConfig).columns,
    facets: facetsOf(frame, segments, note),
    notes,
    commandFor: (row) =>
      run.rowId.length > 0 ? workspace.command('rows', run.name, '--id', row) : undefined,
  };
}

/** The runs that the verdict compared this one with. An untested run takes the store's baseline. */
function baselinesOf(
  run: RunMeta,
  verdict: Verdict | undefined,
  catalog: Catalog,
  note: (text: string) => void,
): RunLocation[] {
  const ids = verdict?.baseline_ids ?? run.tried?.against;
  if (ids)
    return ids.flatMap((id, at) => {
      const stored = catalog.runs.find((candidate) => candidate.id === id);
      if (!stored) note(`The verdict's baseline ${verdict?.baseline[at] ?? id} is not in the store.`);
      return stored ? [catalog.locate(stored)] : [];
    });
  try {
    return catalog.baselines(run);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    note(`There is no comparison: ${error.detail.problem}.`);
    return [];
  }
}

/** The segment columns of the night itself, which the config may since have lost. */
function segmentsOf(verdict: Verdict | undefined): string[] {
  const parts = verdict?.tests.flatMap((test) => test.parts ?? []) ?? [];
  return parts.flatMap(({ segment }) => segment?.column ?? []);
}

function facetsOf(frame: Frame, columns: readonly string[], note: (text: string) => void): Facet[] {
  const { compare } = new Intl.Collator('en', { numeric: true });
  return columns.flatMap((column) => {
    const values = segmentValues(frame, column);
    const counts = new Map<string, number>();
    for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
    if (counts.size <= MAX_SEGMENTS)
      return [{ column, values, counts: new Map([...counts].sort(([a], [b]) => compare(a, b))) }];
    note(`${column} has ${formatInteger(counts.size)} values, and a filter lists at most ${MAX_SEGMENTS}.`);
    return [];
  });
}
