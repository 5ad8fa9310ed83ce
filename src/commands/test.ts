import type * as z from 'zod';
import { flagWords } from '../base/command-line.js';
import { InputError } from '../base/errors.js';
import { type PublishedVerdict, runAndPublish } from '../publish/publish.js';
import { NoRowId } from '../query/frame.js';
import { callingOf } from '../run/engines/engine.js';
import type { Catalog } from '../store/catalog.js';
import type { Verdict } from '../store/verdict.js';
import { verdictOn } from '../store/verdicts.js';
import { NoQualityColumn, numericColumns } from '../suite/quality.js';
import { draftVerdict } from '../verdict/decide.js';
import { asSuccessor } from '../baseline/outgrown.js';
import { loadRun, type Prepared, prepareSuite } from '../verdict/prepare.js';
import { storedRecheck } from '../verdict/recheck.js';
import { settleVerdict } from '../verdict/settle.js';
import { applicableRunConfig, checkRun } from '../workspace/check-columns.js';
import { suiteColumns } from '../workspace/choose-suite.js';
import {
  directedColumns,
  DIRECTION_OPTIONS,
  likelyDirections,
  withDirections,
} from '../workspace/directions.js';
import { evidentId } from '../workspace/evident-id.js';
import { FILE_OPTIONS, type OpenRun, openRun, openRuns } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, directionShape, extend, text, verdictOptions } from './options.js';

const schema = extend(verdictOptions, {
  /** The experiment. Default: `latest`. */
  run: text.optional(),
  ...directionShape,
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

async function evaluate(workspace: Workspace, given: TestOptions): Promise<Verdict> {
  const catalog = await workspace.catalog(given.baselines);
  const { run, prepared, options } = await planWithId(workspace, catalog, given);
  const experiment = await loadRun(run, prepared.columns, prepared.runConfig);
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

/**
 * An id is looked for only where the suite cannot do without one. Pairing changes how noise is measured, so a guess must
 * not touch a suite that works unpaired. The options come back with the id that was found.
 */
async function planWithId(
  workspace: Workspace,
  catalog: Catalog,
  options: TestOptions,
): Promise<{ run: OpenRun; prepared: Prepared; options: TestOptions }> {
  const run = await openExperiment(workspace, catalog, options);
  try {
    return { run, prepared: await prepare(workspace, catalog, run, options), options };
  } catch (error) {
    if (!(error instanceof NoRowId || error instanceof NoQualityColumn)) throw error;
    const context = { options, runConfig: undefined, like: run, knownIdsOnly: true, workspace };
    const baselines = await openRuns(catalog.baselines(run.stored, options.baselines), context);
    const { rowId, notes } = await evidentId([run, ...baselines], directedColumns(options));
    if (error instanceof NoQualityColumn) {
      const shape = { ...run, rowId: rowId ?? run.rowId };
      throw new NoQualityColumn(
        shape,
        commandWith(workspace, run, { ...options, ...likelyDirections(numericColumns(shape)) }),
      );
    }
    if (!rowId || options.rowId?.length) {
      const { remedy, ...detail } = error.detail;
      throw new InputError({ ...detail, remedy: [...notes, remedy].join('\n') });
    }
    const planned = await planWithId(workspace, catalog, { ...options, rowId });
    planned.prepared.notes.unshift(...notes);
    return planned;
  }
}

/** The command that tests the same runs with the same suite. */
function commandWith(workspace: Workspace, run: OpenRun, options: TestOptions): string {
  const { baselines: baseline, tests } = options;
  return workspace.command(
    'test',
    run.name,
    ...flagWords({ baseline, tests: typeof tests === 'string' ? tests : undefined }, ['baseline', 'tests']),
    ...flagWords(options, [...FILE_OPTIONS, ...DIRECTION_OPTIONS]),
  );
}

async function openExperiment(
  workspace: Workspace,
  catalog: Catalog,
  options: TestOptions,
): Promise<OpenRun> {
  const location = options.setBaseline
    ? catalog.locate(catalog.findStored(options.run ?? 'latest'))
    : catalog.find(options.run ?? 'latest');
  const run = await openRun(location, {
    options,
    runConfig: workspace.runConfig(options.runConfig),
    knownIdsOnly: true,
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
  return run;
}

async function prepare(
  workspace: Workspace,
  catalog: Catalog,
  run: OpenRun,
  options: TestOptions,
): Promise<Prepared> {
  const found = workspace.runConfig(options.runConfig);
  const runConfig = applicableRunConfig(run, found, options, workspace.notice);
  if (runConfig) await checkRun(run, runConfig);
  return prepareSuite(
    workspace,
    {
      shape: run,
      fromPipeline: run.meta?.origin === 'pipeline',
      foreign: found && !runConfig,
      runConfig: withDirections(runConfig, run.meta?.greater_is_better),
      catalog,
      stored: run.stored,
      judge: run.meta?.judge?.fingerprint,
      successor: asSuccessor(run.stored, catalog),
    },
    options,
  );
}

/** A verdict is ad hoc if flags chose its tests or baseline, or the baseline has changed since the run's own verdict. */
async function isAdHoc({ store }: Workspace, verdict: Verdict, options: TestOptions): Promise<boolean> {
  const { baselines, tests, includeTags, excludeTags, requireTags } = options;
  const chosen = [baselines, tests, includeTags, excludeTags, requireTags, directedColumns(options)];
  if (chosen.some((given) => given?.length)) return true;
  const own = verdict.experiment_id === null ? undefined : await verdictOn(store, verdict.experiment_id);
  return own !== undefined && own.baseline.length > 0 && own.baseline.join() !== verdict.baseline.join();
}
