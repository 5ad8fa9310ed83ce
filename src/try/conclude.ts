import { STATUS_COLUMN } from '../base/columns.js';
import { InputError, StoppedError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { changedModel } from '../baseline/same-setup.js';
import type { RunConfig } from '../config/run-config.js';
import { GATE_STATISTIC } from '../config/suite-file.js';
import type { Shape } from '../query/frame.js';
import { CannotTell } from '../stats/sample.js';
import type { RunMeta } from '../store/run-meta.js';
import { collapsedRows } from '../suite/gate/collapsed.js';
import { gateFor, planSuite } from '../suite/plan.js';
import { sourceColumn } from '../suite/quality.js';
import type { Gate } from '../suite/statistics/statistic.js';
import { comparabilityNotes } from '../verdict/comparability.js';
import { explainChange } from '../verdict/differences.js';
import { loadRun } from '../verdict/prepare.js';
import { replayedDoubts } from '../verdict/replayed.js';
import { unscoredDoubts } from '../verdict/unscored.js';
import { chooseSuite } from '../workspace/choose-suite.js';
import { type LoadedRun, openRun, openRuns } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { advise } from './advice.js';
import { decide, type Decision, gateForTries } from './decide.js';
import { EXPENSE_COLUMNS, expensesOf } from './expenses.js';
import { mostMovedRows } from './moved-rows.js';
import type { TryResult } from './result.js';

/** The suite's gate, which gives a try its columns, threshold and `min_effect`; or the default one. */
export function gateOfProject(
  workspace: Workspace,
  experiment: Shape,
  baselines: readonly Shape[],
  runConfig: RunConfig | undefined,
): Gate {
  const suite = chooseSuite(workspace, { shape: experiment, fromPipeline: true }, {});
  const tests = suite.tests.filter(({ spec }) => spec.statistic_name === GATE_STATISTIC);
  const context = { experiment, baselines, runConfig };
  return gateForTries(gateFor(planSuite({ ...suite, tests }, context), context).gate, baselines.length);
}

/** The result of a stored try. It follows from the stored runs, so it is not stored itself. */
export async function concludeTry(workspace: Workspace, stored: RunMeta): Promise<TryResult> {
  const { variant, baselines, gate, runConfig } = await loadSides(workspace, stored);
  const comparison = { experiment: variant.frame, baselines: baselines.map(({ frame }) => frame) };
  const unscored = unscoredDoubts(workspace, { baselines, runConfig }, variant, {});
  let decision: Decision;
  try {
    decision = decide(comparison, gate);
  } catch (error) {
    if (!(error instanceof CannotTell)) throw error;
    const why = workspace.command('rows', stored.name, '--columns', 'status,status_reason');
    throw new StoppedError(`${stored.name} cannot be compared: ${error.message}`, `See why: ${why}`);
  }
  const { belowMinEffect, lost, ...found } = decision;
  const otherJudge = changedModel(stored, baselines.at(-1)!.run.stored!, ['judge']);
  const doubts = [
    ...(otherJudge ? [`The scores are not comparable with the baseline's: ${otherJudge}.`] : []),
    ...unscored.doubts,
    ...(lost.length > 0 ? [`The variant has no value of ${lost.join(', ')}.`] : []),
    ...(await replayedDoubts(workspace, [stored], baselines)),
  ];
  const result = otherJudge || (found.result === 'better' && doubts.length > 0) ? 'unclear' : found.result;
  const failed = result === 'worse' || result === 'mixed';
  const { differences = [], summary_changes = [] } = await explainChange(
    workspace,
    variant,
    baselines.at(-1)!,
  );
  const collapsed = collapsedRows(comparison, gate.columns, failed).length;
  const tried: TryResult = {
    format: 1,
    ...found,
    result,
    status: failed ? 'failed' : doubts.length > 0 ? 'inconclusive' : 'passed',
    experiment: stored.name,
    experiment_id: stored.id,
    baseline: baselines.map(({ run }) => run.name),
    rows: { total: stored.rows, unscored: unscored.count },
    alpha: gate.alpha,
    ...expensesOf(variant, baselines, workspace.project?.config.prices ?? {}),
    most_improved: await mostMovedRows('improved', variant, baselines, gate, found.columns),
    most_harmed: await mostMovedRows('harmed', variant, baselines, gate, found.columns),
    differences,
    summary_changes,
    usage: stored.usage,
    doubts,
    notes: [
      ...(belowMinEffect ? ['There is a real change, but one smaller than min_effect.'] : []),
      ...(collapsed > 0
        ? [`${plural(collapsed, 'document')} collapsed, far beyond noise: see the most harmed rows.`]
        : []),
      ...(await comparabilityNotes(variant, baselines)),
      ...unscored.notes,
    ],
    advice: [],
  };
  return { ...tried, advice: advise(workspace, tried, stored, baselines) };
}

interface Sides {
  variant: LoadedRun;
  baselines: LoadedRun[];
  gate: Gate;
  runConfig: RunConfig | undefined;
}

async function loadSides(workspace: Workspace, stored: RunMeta): Promise<Sides> {
  const catalog = await workspace.catalog();
  const locations = stored.tried!.against.map((id) => {
    const run = catalog.runs.find((candidate) => candidate.id === id);
    if (run) return catalog.locate(run);
    throw new InputError({
      file: stored.name,
      problem: `the run ${id}, which it was held against, is no longer in the store`,
      remedy: `Restore it, or hold the try against today's baseline: ${workspace.command('compare', stored.name)}`,
    });
  });
  const runConfig = workspace.runConfig();
  const context = { options: {}, runConfig, workspace };
  const run = await openRun(catalog.locate(stored), context);
  const others = await openRuns(locations, { ...context, like: run });
  const gate = gateOfProject(workspace, run, others, runConfig);
  const columns = new Set([STATUS_COLUMN, ...gate.columns.map(sourceColumn), ...EXPENSE_COLUMNS]);
  const baselines: LoadedRun[] = [];
  for (const other of others) baselines.push(await loadRun(other, columns, runConfig));
  return { variant: await loadRun(run, columns, runConfig), baselines, gate, runConfig };
}
