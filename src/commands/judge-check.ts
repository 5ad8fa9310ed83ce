import type * as z from 'zod';
import { InputError, StoppedError } from '../base/errors.js';
import type { JudgeCheckResult } from '../report/views.js';
import { callingOf } from '../run/engines/engine.js';
import { CannotTell } from '../stats/sample.js';
import { gateFor } from '../suite/plan.js';
import { qualityColumns } from '../suite/quality.js';
import { refreshNotes, refreshWords, rollingRule } from '../verdict/advice.js';
import { isJudged, loadRejudged } from '../verdict/cause.js';
import { comparabilityNotes } from '../verdict/comparability.js';
import { loadRun } from '../verdict/prepare.js';
import { judgeMovement, rejudge } from '../verdict/rejudge.js';
import { type LoadedRun, openRuns } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import { setBaseline } from './baseline-set.js';
import { boolean, callingOptions, checkOptions, extend, readOptions, texts } from './options.js';

const schema = extend(readOptions.and(callingOptions), {
  /** The runs whose summaries are scored again. Default: the baseline. */
  runs: texts.optional(),
  /** Make the new scores the baseline. */
  refresh: boolean.optional(),
});
export type JudgeCheckOptions = z.infer<typeof schema>;

/** Has the judge moved, either way? It scores stored summaries again, so the app plays no part. */
export async function checkJudge(options: JudgeCheckOptions = {}): Promise<JudgeCheckResult> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  workspace.requireProject();
  const locations = (await workspace.catalog(options.runs)).baselines(undefined, options.runs);
  if (locations.length === 0)
    throw new InputError({
      problem: 'there is no baseline whose summaries could be scored again',
      remedy: 'Name a run, or set a baseline.',
    });
  const runs = await openRuns(locations, { options, runConfig: undefined, workspace });
  const columns = new Set(
    runs.flatMap((run) => qualityColumns(run, undefined).columns.map(({ name }) => name)),
  );
  const old: LoadedRun[] = [];
  for (const run of runs) old.push(await loadRun(run, columns, undefined));
  const { gate } = gateFor([], { experiment: runs[0]!, baselines: runs, runConfig: undefined });
  try {
    const fresh = await loadRejudged(
      workspace,
      await rejudge(workspace, runs, { ...options, calling: callingOf(options) }),
      {
        runConfig: undefined,
        columns,
      },
    );
    const check = judgeMovement(old, fresh, {
      ...gate,
      columns: gate.columns.filter(({ name }) => isJudged(name, fresh[0]!)),
    });
    const words = refreshWords(workspace, check.rejudged);
    const warnings = check.judge_moved || options.refresh ? refreshNotes(workspace) : [];
    if (options.refresh) {
      const rolling = rollingRule(workspace);
      await setBaseline({
        ...options,
        runs: rolling ? [rolling] : check.rejudged,
        from: rolling ? check.rejudged : [],
        reason: 'refreshed by a judge check',
      });
    }
    return {
      status: check.judge_moved && !options.refresh ? 'inconclusive' : 'passed',
      cause: check.judge_moved ? 'judge' : undefined,
      baseline: runs.map(({ name }) => name),
      ...check,
      refreshed: options.refresh === true,
      notes: [
        ...new Set((await Promise.all(fresh.map((side, i) => comparabilityNotes(side, [old[i]!])))).flat()),
        ...warnings,
      ],
      advice:
        check.judge_moved && !options.refresh ? [`Refresh the baseline: ${workspace.command(...words)}`] : [],
    };
  } catch (error) {
    throw error instanceof CannotTell
      ? new StoppedError(
          `the judge check could not be made: ${error.message}`,
          'Look at the status_reason column of the rejudged run.',
        )
      : error;
  }
}
