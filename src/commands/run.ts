import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { formatInteger, plural } from '../base/format.js';
import { defined } from '../base/objects.js';
import { parseShard } from '../documents/shard.js';
import { type Published, type PublishedVerdict, publishing, type RunContext } from '../publish/publish.js';
import type { Stop } from '../report/outcome.js';
import { type Calling, callingOf } from '../run/engines/engine.js';
import { findJournal, specOf } from '../run/find-journal.js';
import { type Job, planJob } from '../run/job.js';
import { runJob } from '../run/life-cycle.js';
import { fixedMember, recordBaseline } from '../store/baseline.js';
import type { Catalog } from '../store/catalog.js';
import type { JournalListing } from '../store/journal.js';
import { type RunMeta, unscoredRows } from '../store/run-meta.js';
import { checkRunName } from '../store/runs.js';
import type { Verdict } from '../store/verdict.js';
import { findCause } from '../verdict/cause.js';
import { draftVerdict, maxUnscoredShare, settleVerdict } from '../verdict/decide.js';
import { requireGate, watchForRegression } from '../verdict/fail-fast.js';
import { loadRun, type Prepared, prepareSuite } from '../verdict/prepare.js';
import { resumedOptions, testingOf } from '../verdict/resumed-options.js';
import { openRun } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import {
  boolean,
  checkOptions,
  conflict,
  count,
  extend,
  integer,
  text,
  textByName,
  verdictOptions,
} from './options.js';

export const runOptions = extend(verdictOptions, {
  /** Default: the first app of the config. */
  app: text.optional(),
  /** Default: the app's name and the time. */
  name: text.optional(),
  /** Use only the first so many documents. */
  limit: count.optional(),
  meta: textByName.optional(),
  /** False stores the run without testing it. */
  test: boolean.optional(),
  /** A run or file whose summaries are judged, in place of calling an app. */
  summaries: text.optional(),
  /** Continue the latest unfinished run, or the one of this name or id. */
  resume: z.union([boolean, text], 'true, false or the name of a run').optional(),
  /** Seeds the builtin summarizers. Default: a new one each run. */
  seed: integer.optional(),
  /** Stop paying once a regression is certain. */
  failFast: boolean.optional(),
  /** `I/N`: only that part of the documents. The run is stored for `mergeShards`, and not tested. */
  shard: text.optional(),
}).check(conflict('summaries', 'app'), conflict('summaries', 'resume'));
export type RunOptions = z.infer<typeof runOptions>;

export interface RunResult extends Published {
  run: RunMeta;
  /** Absent where the run was not tested. */
  verdict?: PublishedVerdict;
  /** The verdict's status. An untested run is `stored`, or `inconclusive` where too many rows are unscored. */
  status: Verdict['status'] | 'stored';
  became_baseline: boolean;
}

/** A run with all checked that can be checked for free. */
export interface Planned {
  workspace: Workspace;
  catalog: Catalog;
  options: RunOptions;
  job: Job;
  resumed: JournalListing | undefined;
  /** Undefined where the run is not to be tested. */
  prepared: Prepared | undefined;
}

export async function planRun(given: RunOptions): Promise<Planned> {
  const workspace = new Workspace(given);
  workspace.requireProject();
  const part = given.shard === undefined ? undefined : parseShard(given.shard);
  const resumed = given.resume
    ? findJournal(workspace, typeof given.resume === 'string' ? given.resume : given.name, given.app, part)
    : undefined;
  const options = { ...(resumed ? resumedOptions(resumed) : { test: !part }), ...defined(given) };
  const catalog = await workspace.catalog(options.baselines);
  let job: Job;
  if (resumed) {
    const spec = specOf(workspace, resumed.header);
    if (given.limit !== undefined && given.limit !== spec.limit) {
      throw new InputError({
        place: '--limit',
        problem: `the run "${resumed.header.name}" was started with ${spec.limit ?? 'no limit'}`,
        remedy: 'Leave --limit out when you resume.',
      });
    }
    job = await planJob(workspace, { ...options, ...spec, app: spec.app });
  } else {
    if (options.name !== undefined) await checkRunName(workspace.store, options.name);
    const summariesFile = options.summaries === undefined ? undefined : catalog.find(options.summaries).file;
    job = await planJob(workspace, {
      ...options,
      part,
      summariesFile,
      app: summariesFile ? undefined : workspace.app(options.app),
    });
  }
  if (job.spec.part && (options.test || options.setBaseline || options.failFast)) {
    throw new InputError({
      place: '--shard',
      problem: 'a shard is only stored: it is not tested, and is no baseline',
      remedy: 'Give those flags to "sumdrift test", after "sumdrift merge".',
    });
  }
  if (!options.test && (options.junit ?? options.markdown ?? options.html) !== undefined) {
    throw new InputError({
      place: job.spec.part ? '--shard' : '--no-test',
      problem: 'a run that is not tested has no verdict to report',
      remedy: 'Give the report flags to "sumdrift test" instead.',
    });
  }
  const earlier = catalog.runs.find(({ id }) => id === resumed?.header.id);
  const prepared = options.test
    ? await prepareSuite(
        workspace,
        {
          shape: job.shape,
          fromPipeline: true,
          runConfig: job.runConfig,
          baselines: catalog.baselines(earlier, options.baselines),
        },
        options,
      )
    : undefined;
  if (options.batch && (options.failFast || options.queue !== undefined)) {
    throw new InputError({
      place: '--batch',
      problem: 'a batch is submitted whole, so it goes with neither --fail-fast nor --queue',
      remedy: 'Leave one of them out.',
    });
  }
  if (options.failFast) requireGate(prepared);
  return { workspace, catalog, options, job, resumed, prepared };
}

/** The main job: summarize, judge, store, test, report. Bad input is refused before the first call. */
export async function run(given: RunOptions = {}): Promise<RunResult> {
  checkOptions(runOptions, given);
  const [result, published] = await publishing(given, async (context) => {
    const result = await carryOut(await planRun(given), context);
    return { result, outcome: result.verdict ?? untested(result) };
  });
  return { ...result, ...published, ...(result.verdict && { verdict: { ...result.verdict, ...published } }) };
}

function untested({ run: stored, status }: RunResult): Stop | undefined {
  if (status === 'stored') return undefined;
  const problem = `${formatInteger(unscoredRows(stored)!)} of ${plural(stored.rows, 'row')} are unscored`;
  return {
    status: 'stopped',
    problem,
    gist: problem,
    remedy: 'Look at the status_reason column of the run.',
  };
}

async function carryOut(planned: Planned, context: RunContext): Promise<RunResult> {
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
      context.underWay = { name: header.name, app: header.app?.name };
      return options.failFast ? watchForRegression(workspace, prepared!, job, journal) : undefined;
    },
    async stored(run) {
      result = prepared
        ? await testStored(planned, prepared, run, calling)
        : await keepUntested(planned, run);
    },
  });
  return result;
}

async function keepUntested({ workspace, options }: Planned, run: RunMeta): Promise<RunResult> {
  // The limit is the merged run's to keep: in a small shard one row can exceed it.
  const whole =
    run.shard !== undefined || unscoredRows(run)! <= maxUnscoredShare(workspace, options) * run.rows + 1e-9;
  const promoted = whole && options.setBaseline === true;
  if (promoted) await recordBaseline(workspace.store, [fixedMember(run)], 'stored with --set-baseline');
  return { run, status: whole ? 'stored' : 'inconclusive', became_baseline: promoted };
}

async function testStored(
  { workspace, catalog, options, job }: Planned,
  prepared: Prepared,
  run: RunMeta,
  calling: Calling,
): Promise<RunResult> {
  const { runConfig } = job;
  const opened = await openRun(catalog.locate(run), { options: {}, runConfig, workspace });
  const experiment = await loadRun(opened, prepared.columns, runConfig);
  const verdict = await draftVerdict(workspace, prepared, experiment, options);
  await findCause(workspace, verdict, prepared, experiment, { ...options, calling });
  await settleVerdict(workspace, verdict, experiment, options);
  return { run, verdict, status: verdict.status, became_baseline: verdict.became_baseline };
}
