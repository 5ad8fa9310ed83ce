import { reasonColumn, TOTAL_COLUMN } from '../base/columns.js';
import { InputError, InterruptedError, StoppedError } from '../base/errors.js';
import type { Calling } from '../run/engines/engine.js';
import { CannotTell } from '../stats/sample.js';
import type { RunMeta } from '../store/run-meta.js';
import { failedOnAnchorAlone, type JudgeCheck, type Verdict } from '../store/verdict.js';
import { evaluateSuite, failsOn } from '../suite/evaluate.js';
import { reachedByNoise } from '../suite/noise.js';
import { gateFor, type PlannedTest } from '../suite/plan.js';
import { directionOf } from '../suite/quality.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { explainFailures } from './explain.js';
import { comparisonOf, loadStored, type Prepared, type SuiteOptions } from './prepare.js';
import { judgeMovement, rejudge, storedRejudging } from './rejudge.js';

/** Where the new scores clear the app, weaker evidence is enough to put a failure down to the judge. */
const SUSPECT_JUDGE_P = 0.05;

interface CauseOptions extends SuiteOptions {
  calling: Calling;
  /** Use only scores that an earlier check of this experiment has stored. */
  storedOnly?: boolean;
}

/** App or judge? Runs the judge check where it is due, and writes what it finds into the verdict. */
export async function findCause(
  workspace: Workspace,
  verdict: Verdict,
  prepared: Prepared,
  experiment: LoadedRun,
  options: CauseOptions,
): Promise<void> {
  const when =
    options.judgeCheck ??
    (options.storedOnly ? 'always' : (workspace.project?.config.judge_check ?? 'on_failure'));
  const failed = prepared.tests.filter((_, i) => verdict.tests[i]!.status === 'failed');
  const due =
    when === 'always' || (when === 'on_failure' && failed.some((test) => readsJudge(test, experiment)));
  if (!due || prepared.baselines.length === 0) return;
  try {
    // A decline that only the anchor shows is the judge's if the anchor's own summaries now score lower.
    const against = failedOnAnchorAlone(verdict.tests)
      ? { ...prepared, baselines: [prepared.anchor!], recheck: undefined }
      : prepared;
    const fresh = await freshScores(workspace, against, experiment, options);
    if (fresh) await attribute(verdict, against, experiment, fresh, failed);
  } catch (error) {
    if (error instanceof InterruptedError)
      throw new InterruptedError(
        error.signal,
        `The run is stored. For its verdict: ${workspace.command('test', experiment.run.name, '--judge-check', when)}`,
      );
    const problem =
      error instanceof StoppedError
        ? error.problem
        : error instanceof InputError
          ? error.message.split('\n')[0]
          : error instanceof CannotTell
            ? error.message
            : undefined;
    if (problem === undefined) throw error;
    verdict.doubts.push(`The judge check could not be made: ${problem}.`);
    if (verdict.status === 'passed') verdict.status = 'inconclusive';
  }
}

/** A column is the judge's if a reason goes with it. A test of latency or length owes nothing to the judge. */
export function isJudged(column: string, { run }: Pick<LoadedRun, 'run'>): boolean {
  return (
    column === TOTAL_COLUMN ||
    (/_(score|label)$/.test(column) && run.fields.some(({ name }) => name === reasonColumn(column)))
  );
}

function readsJudge(test: PlannedTest, experiment: LoadedRun): boolean {
  return test.columns.some((column) => isJudged(column, experiment));
}

async function freshScores(
  workspace: Workspace,
  prepared: Prepared,
  experiment: LoadedRun,
  options: CauseOptions,
): Promise<LoadedRun[] | undefined> {
  const runs = prepared.baselines.map(({ run }) => run);
  // A red verdict should not wait another day for its cause, so these calls are never a batch.
  const calling = { ...options.calling, batch: false };
  const stored = options.storedOnly
    ? await Promise.all(runs.map((run) => storedRejudging(workspace, run, experiment.run)))
    : await rejudge(workspace, runs, { ...options, calling, experiment });
  return stored.every((meta) => meta !== undefined) ? loadRejudged(workspace, stored, prepared) : undefined;
}

export async function loadRejudged(
  workspace: Workspace,
  stored: readonly RunMeta[],
  prepared: Pick<Prepared, 'runConfig' | 'columns'>,
): Promise<LoadedRun[]> {
  const loaded: LoadedRun[] = [];
  for (const meta of stored) {
    const statuses = Object.entries(meta.statuses ?? {});
    const lost = statuses.reduce(
      (sum, [status, count]) => sum + (status.startsWith('judge_') ? count : 0),
      0,
    );
    // With few new scores neither test has power, and "nothing moved" would be a guess.
    if (lost > 0.25 * meta.rows)
      throw new CannotTell(`the judge left ${lost} of ${meta.rows} summaries unscored`);
    loaded.push(await loadStored(workspace, meta, prepared));
  }
  return loaded;
}

async function attribute(
  verdict: Verdict,
  prepared: Prepared,
  experiment: LoadedRun,
  fresh: LoadedRun[],
  failed: PlannedTest[],
): Promise<void> {
  const rejudged = { ...prepared, baselines: fresh, anchor: undefined };
  const comparison = comparisonOf(rejudged, experiment);
  const shapes = {
    experiment: experiment.run,
    baselines: fresh.map(({ run }) => run),
    runConfig: prepared.runConfig,
  };
  const { test: gateTest, gate } = gateFor(prepared.tests, shapes);
  // The judge may have moved in a column that the gate leaves out and another test reads.
  const scores = fresh[0]!.frame.fields
    .map(({ name }) => name)
    .filter((name) => name.endsWith('_score') && isJudged(name, experiment));
  const movement = judgeMovement(prepared.baselines, fresh, {
    ...gate,
    columns: scores.map((name) => directionOf(name, prepared.runConfig)),
  });
  const [again] = evaluateSuite([gateTest], comparison).tests as [Verdict['tests'][number]];
  if (again.value === null) throw new CannotTell(again.reason);

  const stillFails = (test: PlannedTest): boolean => {
    if (test === gateTest) return false;
    if (!readsJudge(test, experiment)) return true;
    // A judge that moved fails many tests at once, and some of them will fail again by noise alone.
    if (test.needsBaseline)
      return (
        failsOn(test, comparison) && !(movement.judge_moved && reachedByNoise([test], comparison).has(test))
      );
    // A floor that the baseline's own summaries now miss too says nothing about the app.
    return !comparison.baselines.some((frame) => failsOn(test, { experiment: frame, baselines: [] }));
  };
  const provingTest = again.status === 'failed' ? undefined : failed.find(stillFails);
  const appMoved = again.status === 'failed' || provingTest !== undefined;
  const judgeMoved =
    movement.judge_moved || (failed.length > 0 && !appMoved && movement.judge_p <= SUSPECT_JUDGE_P);
  const check: JudgeCheck = {
    ...movement,
    judge_moved: judgeMoved,
    app_moved: appMoved,
    app_p: Number(again.value),
    app_columns: again.columns,
    app_test: provingTest?.spec.name,
  };
  verdict.judge_check = check;
  // Scores that rose under a judge that moved say nothing about the app.
  if (judgeMoved) verdict.better = undefined;

  if (judgeMoved && !appMoved) {
    Object.assign(verdict, { cause: 'judge', status: 'inconclusive' });
  } else if (judgeMoved) {
    Object.assign(verdict, { cause: 'both', status: 'failed' });
    if (failed.length > 0) return;
    // A judge that grew lenient hid the regression from every test, so the evidence is added as one more.
    await explainFailures([gateTest], [again], experiment, rejudged);
    verdict.tests.push({ ...again, name: `${again.name} (baseline rejudged)` });
  } else if (failed.length > 0) {
    verdict.cause = 'app';
  }
}
