import { InputError, StoppedError } from '../base/errors.js';
import { formatInteger, plural } from '../base/format.js';
import { type Published, type PublishedVerdict, runAndPublish, type RunContext } from '../publish/publish.js';
import type { NoVerdict } from '../report/outcome.js';
import { withAnswerFields } from '../run/answer-fields.js';
import { retryableRows } from '../run/assemble.js';
import { type Calling, callingOf } from '../run/engines/engine.js';
import type { RunJournal } from '../run/journal.js';
import { runJob } from '../run/life-cycle.js';
import { fixedMember, recordBaseline } from '../store/baseline.js';
import { type RunMeta, unscoredRows } from '../store/run-meta.js';
import type { Verdict } from '../store/verdict.js';
import { findCause } from '../verdict/cause.js';
import { draftVerdict } from '../verdict/decide.js';
import { watchForRegression } from '../verdict/fail-fast.js';
import { loadStored, type Prepared } from '../verdict/prepare.js';
import { recheck } from '../verdict/recheck.js';
import { testingOf } from '../verdict/resumed-options.js';
import { settleVerdict } from '../verdict/settle.js';
import { maxUnscoredShare } from '../verdict/unscored.js';
import { checkOptions } from './options.js';
import { type PlannedRun, planRun, type RunOptions, runOptions } from './run-plan.js';

export interface RunResult extends Published {
  run: RunMeta;
  /** Absent where the run was not tested. */
  verdict?: PublishedVerdict;
  /** The verdict's status. An untested run is `stored`, or `inconclusive` where too many rows are unscored. */
  status: Verdict['status'] | 'stored';
  became_baseline: boolean;
}

/** The main job: summarize, judge, store, test, report. Bad input is refused before the first call. */
export async function run(given: RunOptions = {}): Promise<RunResult> {
  checkOptions(runOptions, given);
  const [result, published] = await runAndPublish(given, async (context) => {
    const result = await carryOut(await planRun(given), context);
    return { result, outcome: result.verdict ?? untested(result) };
  });
  return { ...result, ...published, ...(result.verdict && { verdict: { ...result.verdict, ...published } }) };
}

function untested({ run: stored, status }: RunResult): NoVerdict | undefined {
  if (status === 'stored') return undefined;
  const problem = `${formatInteger(unscoredRows(stored)!)} of ${plural(stored.rows, 'row')} are unscored`;
  return {
    status: 'stopped',
    problem,
    safeSummary: problem,
    remedy: 'Look at the status_reason column of the run.',
  };
}

async function carryOut(planned: PlannedRun, context: RunContext): Promise<RunResult> {
  const { workspace, catalog, options, job, resumed, prepared } = planned;
  context.workspace = workspace;
  const calling = callingOf(options);
  let result!: RunResult;
  await runJob(workspace, job, calling, {
    resume: resumed,
    header: (earlier) => ({
      name: earlier?.name ?? options.name,
      meta: { ...earlier?.meta, ...options.meta },
      set_baseline: options.setBaseline,
      no_test: !options.test,
      testing: testingOf(workspace, options),
      app: options.summaries === undefined ? undefined : catalog.find(options.summaries).stored?.app,
    }),
    opened({ header, journal }) {
      context.currentRun = { name: header.name, app: header.app?.name };
      return options.failFast ? watchForRegression(workspace, prepared!, job, journal) : undefined;
    },
    async stored(run, journal) {
      result = prepared
        ? await testStored(await withAnswers(planned, run, journal), run, journal, calling)
        : await keepUntested(planned, run);
    },
  });
  return result;
}

async function keepUntested({ workspace, options }: PlannedRun, run: RunMeta): Promise<RunResult> {
  // The limit is the merged run's to keep: in a small shard one row can exceed it.
  const whole =
    run.shard !== undefined || unscoredRows(run)! <= maxUnscoredShare(workspace, options) * run.rows + 1e-9;
  const promoted = whole && options.setBaseline === true;
  if (promoted) await recordBaseline(workspace.store, [fixedMember(run)], 'stored with --set-baseline');
  return { run, status: whole ? 'stored' : 'inconclusive', became_baseline: promoted };
}

type PreparedRun = PlannedRun & { prepared: Prepared };

/** Plans the suite again, now that the further fields of the app's answers are known. */
async function withAnswers(planned: PlannedRun, run: RunMeta, journal: RunJournal): Promise<PreparedRun> {
  if (!planned.job.pipeline.app?.givesFields) return { ...planned, prepared: planned.prepared! };
  const job = withAnswerFields(planned.job, journal, planned.workspace.notice);
  try {
    return { ...planned, job, prepared: await planned.prepare(job) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (retryableRows(run) === run.rows)
      throw new StoppedError(`no row of ${run.name} is scored`, 'Look at its status_reason column.');
    const fields = run.answer_columns?.join(', ') ?? 'none';
    const remedy = `${error.detail.remedy}\nFurther fields in the app's answers: ${fields}. The run is stored; once the test is corrected: ${planned.workspace.command('test', run.name)}`;
    throw new InputError({ ...error.detail, remedy });
  }
}

async function testStored(
  { workspace, options, job, prepared }: PreparedRun,
  run: RunMeta,
  journal: RunJournal,
  calling: Calling,
): Promise<RunResult> {
  const experiment = await loadStored(workspace, run, prepared);
  prepared.recheck = await recheck(workspace, prepared, experiment, { job, journal, calling });
  const verdict = await draftVerdict(workspace, prepared, experiment, options);
  await findCause(workspace, verdict, prepared, experiment, { ...options, calling });
  await settleVerdict(workspace, verdict, prepared, experiment, options);
  return { run, verdict, status: verdict.status, became_baseline: verdict.became_baseline };
}
