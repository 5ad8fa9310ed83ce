import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { type PublishedVerdict, runAndPublish } from '../publish/publish.js';
import { callingOf } from '../run/engines/engine.js';
import type { Catalog } from '../store/catalog.js';
import { regularRuns, type RunMeta, unfitAsBaseline } from '../store/run-meta.js';
import type { Verdict } from '../store/verdict.js';
import { verdictOn } from '../store/verdicts.js';
import { draftVerdict } from '../verdict/decide.js';
import { loadRun, prepareSuite } from '../verdict/prepare.js';
import { storedRecheck } from '../verdict/recheck.js';
import { settleVerdict } from '../verdict/settle.js';
import { applicableRunConfig, checkRun } from '../workspace/check-columns.js';
import { suiteColumns } from '../workspace/choose-suite.js';
import { openRun } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, extend, text, verdictOptions } from './options.js';

const schema = extend(verdictOptions, {
  /** The experiment. Default: `latest`. */
  run: text.optional(),
});
export type TestOptions = z.infer<typeof schema>;

/** Evaluates the suite on a stored run or a file. It calls no model, unless `judgeCheck` asks for that. */
export async function testRun(options: TestOptions = {}): Promise<PublishedVerdict> {
  checkOptions(schema, options);
  const [verdict, published] = await runAndPublish(options, async (context) => {
    context.workspace = new Workspace(options);
    const result = await evaluate(context.workspace, options);
    return { result, outcome: result };
  });
  return { ...verdict, ...published };
}

async function evaluate(workspace: Workspace, options: TestOptions): Promise<Verdict> {
  const catalog = await workspace.catalog(options.baselines);
  const location = options.setBaseline
    ? catalog.locate(catalog.findStored(options.run ?? 'latest'))
    : catalog.find(options.run ?? 'latest');
  const found = workspace.runConfig(options.runConfig);
  const run = await openRun(location, {
    options,
    runConfig: found,
    expected: suiteColumns(workspace, options),
    workspace,
  });
  if (run.meta?.shard)
    throw new InputError({
      file: run.name,
      problem: 'this is one shard of a run',
      remedy: 'Join the shards with "sumdrift merge", and test that.',
    });
  if (run.fields.length === 0)
    throw new InputError({
      file: run.name,
      problem: 'the table has no columns',
      remedy: 'Check the step that wrote it.',
    });
  const runConfig = applicableRunConfig(run, found, options.runConfig !== undefined, workspace.notice);
  if (runConfig) await checkRun(run, runConfig);
  const prepared = await prepareSuite(
    workspace,
    {
      shape: run,
      fromPipeline: run.meta?.origin === 'pipeline',
      foreign: found && !runConfig,
      runConfig,
      catalog,
      stored: run.stored,
      judge: run.meta?.judge?.fingerprint,
      limit: limitOf(run.stored, catalog),
    },
    options,
  );
  const experiment = await loadRun(run, prepared.columns, runConfig);
  prepared.recheck = await storedRecheck(workspace, prepared, experiment);
  const verdict = await draftVerdict(workspace, prepared, experiment, options);
  if (await isAdHoc(workspace, verdict, options)) verdict.ad_hoc = true;
  if (
    options.judgeCheck ??
    catalog.runs.some(({ rejudged }) => rejudged?.for !== undefined && rejudged.for === run.stored?.id)
  ) {
    const { findCause } = await import('../verdict/cause.js');
    await findCause(workspace, verdict, prepared, experiment, {
      ...options,
      calling: callingOf(options),
      storedOnly: !options.judgeCheck,
    });
  }
  return settleVerdict(workspace, verdict, prepared, experiment, options);
}

/** Undefined for what is no night of the project, and so never takes a baseline's place. */
function limitOf(run: RunMeta | undefined, { runs }: Catalog): number | undefined {
  if (run?.origin !== 'pipeline' || unfitAsBaseline(run) || !regularRuns(runs).includes(run))
    return undefined;
  return run.limited_from === undefined ? Infinity : run.rows;
}

/** A verdict is ad hoc if flags chose its tests or baseline, or the baseline has changed since the run's own verdict. */
async function isAdHoc({ store }: Workspace, verdict: Verdict, options: TestOptions): Promise<boolean> {
  const { baselines, tests, includeTags, excludeTags, requireTags } = options;
  if ([baselines, tests, includeTags, excludeTags, requireTags].some((given) => given?.length)) return true;
  const own = verdict.experiment_id === null ? undefined : await verdictOn(store, verdict.experiment_id);
  return own !== undefined && own.baseline.length > 0 && own.baseline.join() !== verdict.baseline.join();
}
