import { writeAtomic } from '../base/files.js';
import type { DriftSettings } from '../config/drift.js';
import { checkJoint } from '../drift/joint.js';
import { checkMethods, planDrift } from '../drift/plan.js';
import { driftReport } from '../drift/report.js';
import type { DriftReport } from '../drift/result.js';
import { driftSettings } from '../drift/settings.js';
import { parseWindow, timeColumnOf, type WindowOptions } from '../drift/window.js';
import { checkReportPath } from '../publish/report-path.js';
import { openDriftRuns, readDriftRows } from '../workspace/drift-rows.js';
import type { FileOptions } from '../workspace/open-run.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';
import { checkOptions, driftOptions } from './options.js';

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

/** Compares every column of a run with a baseline. Rows are not paired, so they need no ids. */
export async function detectDrift(options: DriftOptions = {}): Promise<DriftReport> {
  checkOptions(driftOptions, options);
  if (options.html !== undefined) checkReportPath(options.html, '--html');
  const workspace = new Workspace(options);
  const { settings, errorAt } = driftSettings(options.settings ?? {}, workspace.project);
  const { driftMethods } = await workspace.extensions();
  checkMethods(settings, driftMethods, errorAt);
  const request = parseWindow(options, options.now ?? Date.now());

  const runs = await openDriftRuns(workspace, options, request);
  if (request)
    settings.time_column = await timeColumnOf(runs.experiment, request, settings.time_column, errorAt);
  // The config's exclusions are for the project's runs, and any two files can be compared inside a project.
  const allowAbsentExcluded = options.settings?.exclude === undefined;
  const plan = planDrift(settings, runs, driftMethods, errorAt, { allowAbsentExcluded });
  if (settings.mmd) checkJoint(settings.mmd, runs, ['mmd'], errorAt);

  const { comparison, window } = await readDriftRows(runs, plan, request);
  const report = await driftReport(plan, comparison, window);
  if (options.html !== undefined) {
    const { renderDriftPage } = await import('../report/drift/page.js');
    writeAtomic(workspace.resolve(options.html), renderDriftPage(report));
  }
  return report;
}
