/** Measures the planned columns, and puts the report together. */
import type { Comparison } from '../query/frame.js';
import { datasetDrift, measureColumns, nameRows } from './columns.js';
import { addedColumns, changedTypes, lostColumns } from './data-quality.js';
import { jointDrift } from './joint.js';
import { findDriftMethod } from './method-table.js';
import type { DriftPlan } from './plan.js';
import { type ColumnDrift, type DriftReport, statusOf } from './result.js';
import type { RunRows } from './run-rows.js';
import type { WindowRows } from './window.js';

const DEFAULT_DRIFT_SHARE = 0.5;

export async function driftReport(
  plan: DriftPlan,
  comparison: Comparison<RunRows>,
  window?: WindowRows,
): Promise<DriftReport> {
  const { settings } = plan;
  const { experiment, baselines } = comparison;
  const rows = {
    experiment: experiment.length,
    baseline: baselines.reduce((sum, { length }) => sum + length, 0),
  };
  const isEmpty = rows.experiment === 0 || rows.baseline === 0;
  const planned = isEmpty ? { ...plan, columns: [] } : plan;
  const { columns, leftOut, duplicateRows, evidence } = measureColumns(planned, comparison, true);
  for (const [column, located] of evidence) column.evidence = await nameRows(located);
  const dataset = datasetDrift(columns, settings.drift_share ?? DEFAULT_DRIFT_SHARE);
  const mmd = settings.mmd && jointDrift(settings.mmd, comparison, settings);
  // Embeddings alone leave no column to compare, and then MMD is the whole question.
  const answers = mmd && columns.length === 0 ? [] : [dataset.drifted];
  for (const check of [mmd, ...columns.map((column) => column.missing_share)])
    if (check) answers.push(check.drifted);
  const drifted = answers.includes(true) ? true : answers.includes(null) ? null : false;
  return {
    format: 1,
    status: statusOf({ drifted }),
    drifted,
    experiment: experiment.name,
    baseline: baselines.map(({ name }) => name),
    rows,
    window: window?.window,
    dataset,
    correction: settings.correction ?? 'none',
    alpha: settings.alpha ?? undefined,
    columns,
    left_out: leftOut,
    mmd,
    quality: {
      duplicate_rows: duplicateRows,
      added_columns: addedColumns(comparison),
      lost_columns: lostColumns(comparison),
      changed_types: changedTypes(comparison),
    },
    notes: [
      ...(isEmpty ? [`No row lies ${rows.experiment === 0 ? 'in' : 'before'} the window.`] : []),
      ...(window?.notes ?? []),
      ...(baselines.includes(experiment)
        ? [`${experiment.name} is its own baseline here, which hides drift.`]
        : []),
      ...methodNotes(columns, plan),
    ],
  };
}

/** Notes on the settings for all columns that did not apply to some. */
function methodNotes(columns: readonly ColumnDrift[], { settings, methods }: DriftPlan): string[] {
  const { method, threshold, alpha, correction = 'none' } = settings;
  const scored = columns.filter(({ score }) => score !== null);
  const general = method === undefined ? undefined : findDriftMethod(method, methods);
  const unfit = new Set(
    scored.flatMap(({ kind }) => (general && !general.kinds.includes(kind!) ? [kind] : [])),
  );
  const notes =
    unfit.size > 0
      ? [`${method} is not for ${[...unfit].join(' or ')} columns, so they keep their own methods.`]
      : [];
  if (!general && threshold !== undefined && scored.some(({ kind }) => kind === 'text'))
    notes.push('The threshold for all columns does not apply to text. Set that with --text-threshold.');
  if (correction !== 'none' && !alpha && scored.some(({ gives }) => gives !== 'p_value'))
    notes.push(
      'The correction adjusts p-values only. It leaves distances and ROC AUCs alone; --alpha covers them.',
    );
  return notes;
}
