import { writeAtomic } from '../base/files.js';
import { plural } from '../base/format.js';
import type { DriftSettings } from '../config/drift.js';
import { addedColumns, changedTypes, lostColumns, retyped } from '../drift/checks.js';
import { checkMethods, planDrift } from '../drift/choose.js';
import { datasetDrift, measureColumns } from '../drift/columns.js';
import { checkJoint, jointTest } from '../drift/joint.js';
import type { DriftMethod } from '../drift/method.js';
import { findDriftMethod } from '../drift/method-table.js';
import type { Part } from '../drift/part.js';
import type { ColumnDrift, DriftReport, JointDrift } from '../drift/result.js';
import { driftSettings } from '../drift/settings.js';
import { cutWindow, parseWindow, timeColumnOf, type WindowOptions } from '../drift/window.js';
import { checkReportPath } from '../publish/report-path.js';
import type { Comparison } from '../query/frame.js';
import { statusOf } from '../report/drift/phrases.js';
import { CannotTell } from '../stats/sample.js';
import { partOf, readColumns } from '../workspace/drift-parts.js';
import { noBaseline, openSides } from '../workspace/open-named-runs.js';
import type { FileOptions } from '../workspace/open-run.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';

const DEFAULT_DRIFT_SHARE = 0.5;
const DEFAULT_MMD_THRESHOLD = 0.05;
const NOISY_BELOW = 500;

export interface DriftOptions extends WorkspaceOptions, FileOptions, WindowOptions {
  /** Default: `latest`. */
  run?: string;
  /** Pooled. Default: the store's baseline; or, with a window and none, the rows before the window. */
  baseline?: string | readonly string[];
  /** As under `drift` in the config, and laid over that. */
  settings?: DriftSettings;
  /** Where to write the report as a page. */
  html?: string;
  /** The clock, in milliseconds. */
  now?: number;
}

/** Holds every column of a run against a baseline. Rows are not paired, so they need no ids. */
export async function detectDrift(options: DriftOptions = {}): Promise<DriftReport> {
  if (options.html !== undefined) checkReportPath(options.html, '--html');
  const workspace = new Workspace(options);
  const { now = Date.now() } = options;
  const { settings, fault } = driftSettings(options.settings ?? {}, workspace.project);
  const { driftMethods } = await workspace.extensions();
  checkMethods(settings, driftMethods, fault);
  const request = parseWindow(options, now);

  const references = [options.baseline ?? []].flat();
  const { run, others } = await openSides(workspace, options.run ?? 'latest', references, options);
  if (others.length === 0 && request) others.push(run);
  if (others.length === 0) throw noBaseline(run);
  const shapes = { experiment: run, baselines: others };
  const timeColumn = request && (await timeColumnOf(run, request, settings.time_column, fault));
  const plan = planDrift(
    { ...settings, time_column: timeColumn ?? settings.time_column },
    shapes,
    driftMethods,
    fault,
  );
  if (settings.mmd) checkJoint(settings.mmd, shapes, ['mmd'], fault);

  const read = [...plan.columns.map(({ name }) => name), ...(settings.mmd ?? []), ...retyped(shapes)];
  const table = await readColumns(run, timeColumn === undefined ? read : [...read, timeColumn]);
  const cut = request && cutWindow(run.name, table, timeColumn, request, now);
  const baselines: Part[] = [];
  for (const other of others) {
    if (other !== run) baselines.push(partOf(other, await readColumns(other, read)));
    else
      baselines.push(
        partOf(cut ? { ...run, name: `${run.name} before the window` } : run, table, cut?.before),
      );
  }
  const comparison = { experiment: partOf(run, table, cut?.rows), baselines };
  const rows = {
    experiment: comparison.experiment.length,
    baseline: baselines.reduce((sum, { length }) => sum + length, 0),
  };
  const emptiness =
    rows.experiment === 0
      ? 'No row lies in the window.'
      : rows.baseline === 0 && 'No row lies before the window.';

  const { columns, leftOut, duplicateRows } = measureColumns(
    emptiness ? { ...plan, columns: [] } : plan,
    comparison,
    true,
  );
  const dataset = datasetDrift(columns, settings.drift_share ?? DEFAULT_DRIFT_SHARE);
  const mmd = settings.mmd && jointDrift(settings.mmd, comparison, settings);
  // Embeddings alone leave no column to compare, and then MMD is the whole question.
  const answers = [...(mmd && columns.length === 0 ? [] : [dataset.drifted]), ...(mmd ? [mmd.drifted] : [])];
  const drifted = answers.includes(true) ? true : answers.includes(null) ? null : false;
  const report: DriftReport = {
    format: 1,
    status: statusOf({ drifted }),
    drifted,
    experiment: run.name,
    baseline: baselines.map(({ name }) => name),
    rows,
    window: cut?.window,
    dataset,
    correction: settings.correction ?? 'none',
    columns,
    left_out: leftOut,
    mmd,
    quality: {
      duplicate_rows: duplicateRows,
      added_columns: addedColumns(shapes),
      lost_columns: lostColumns(shapes),
      changed_types: changedTypes(comparison),
    },
    notes: [
      ...(emptiness ? [emptiness] : []),
      ...(cut?.notes ?? []),
      ...(!cut && others.includes(run) ? [`${run.name} is its own baseline here, which hides drift.`] : []),
      ...methodNotes(columns, settings, driftMethods),
      ...noiseNotes(columns, rows.experiment),
    ],
  };
  if (options.html !== undefined) {
    const { renderDriftPage } = await import('../report/drift/page.js');
    writeAtomic(workspace.resolve(options.html), renderDriftPage(report));
  }
  return report;
}

function jointDrift(columns: string[], comparison: Comparison<Part>, settings: DriftSettings): JointDrift {
  const { seed = 0, mmd_threshold: threshold = DEFAULT_MMD_THRESHOLD } = settings;
  try {
    const { statistic, pValue } = jointTest(columns, comparison, { seed, permutations: 999 });
    return { columns, statistic, p_value: pValue, threshold, drifted: pValue < threshold };
  } catch (error) {
    if (!(error instanceof CannotTell)) throw error;
    return { columns, statistic: null, p_value: null, threshold, drifted: null, reason: error.message };
  }
}

/** A default distance goes by the baseline's size alone, and on a small experiment reaches its threshold by chance. */
function noiseNotes(columns: readonly ColumnDrift[], rows: number): string[] {
  if (rows >= NOISY_BELOW || !columns.some(({ gives, drifted }) => drifted && gives === 'distance'))
    return [];
  return [
    `On only ${plural(rows, 'row')} a distance can reach its threshold by chance. Tests allow for that: --numerical-method ks --categorical-method chisquare.`,
  ];
}

/** Where a setting for all columns did not reach them all. */
function methodNotes(
  columns: readonly ColumnDrift[],
  settings: DriftSettings,
  methods: readonly DriftMethod[],
): string[] {
  const { method, threshold, correction = 'none' } = settings;
  const told = columns.filter(({ score }) => score !== null);
  const general = method === undefined ? undefined : findDriftMethod(method, methods);
  const unfit = new Set(
    told.flatMap(({ kind }) => (general && !general.kinds.includes(kind!) ? [kind] : [])),
  );
  const notes =
    unfit.size > 0
      ? [`${method} is not for ${[...unfit].join(' or ')} columns, so they keep their own methods.`]
      : [];
  if (!general && threshold !== undefined && told.some(({ kind }) => kind === 'text'))
    notes.push('The threshold for all columns does not apply to text. Set that with --text-threshold.');
  if (correction !== 'none' && told.some(({ gives }) => gives !== 'p_value'))
    notes.push('The correction adjusts p-values only. It leaves distances and ROC AUCs alone.');
  return notes;
}
