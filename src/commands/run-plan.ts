import * as z from 'zod';
import { functionApp } from '../apps/function.js';
import { InputError } from '../base/errors.js';
import { withoutUndefined } from '../base/objects.js';
import { suggest } from '../base/suggest.js';
import type { TestSpec } from '../config/suite-file.js';
import { parseShard } from '../documents/shard.js';
import { wantsReport } from '../publish/report-formats.js';
import { awaitsAnswers } from '../run/answer-fields.js';
import { findJournal, specOf } from '../run/find-journal.js';
import { type Job, planJob } from '../run/job.js';
import { describeJudge } from '../run/pipeline.js';
import type { Catalog } from '../store/catalog.js';
import type { JournalListing } from '../store/journal.js';
import { checkRunName } from '../store/runs.js';
import { MAX_SEGMENTS } from '../suite/gate/segments.js';
import { requireGate } from '../verdict/fail-fast.js';
import { type Prepared, prepareSuite } from '../verdict/prepare.js';
import { resumedOptions } from '../verdict/resumed-options.js';
import { columnsOfTest } from '../workspace/choose-suite.js';
import { Workspace } from '../workspace/workspace.js';
import {
  appChoice,
  boolean,
  conflict,
  count,
  extend,
  givenDocuments,
  integer,
  text,
  textByName,
  verdictOptions,
} from './options.js';

export const runOptions = extend(verdictOptions, {
  /** The name of an app of the config, or a function. Default: the first app of the config. */
  app: appChoice.optional(),
  /** In place of the config's documents: texts, or rows with a `raw_document`. */
  documents: givenDocuments.optional(),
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

/** A run with all checked that can be checked for free. */
export interface PlannedRun {
  workspace: Workspace;
  catalog: Catalog;
  options: RunOptions;
  job: Job;
  resumed: JournalListing | undefined;
  /** Undefined where the run is not to be tested. It lacks the tests that wait for the app's answers. */
  prepared: Prepared | undefined;
  prepare(job: Job, deferred?: Deferred): Promise<Prepared>;
}

type Deferred = (spec: TestSpec) => boolean;

export async function planRun(given: RunOptions): Promise<PlannedRun> {
  const workspace = new Workspace(given);
  const project = workspace.requireProject();
  const ownApp = typeof given.app === 'function' ? functionApp(given.app, project) : undefined;
  const appName = typeof given.app === 'function' ? ownApp!.name : given.app;
  const part = given.shard === undefined ? undefined : parseShard(given.shard);
  const resumed = given.resume
    ? findJournal(workspace, typeof given.resume === 'string' ? given.resume : given.name, appName, part)
    : undefined;
  const options = { ...(resumed ? resumedOptions(resumed) : { test: !part }), ...withoutUndefined(given) };
  const catalog = await workspace.catalog(options.baselines);
  let job: Job;
  if (resumed) {
    const spec = specOf(workspace, resumed.header, ownApp);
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
      app: summariesFile ? undefined : (ownApp ?? workspace.app(appName)),
    });
  }
  if (job.spec.part && (options.test || options.setBaseline || options.failFast)) {
    throw new InputError({
      place: '--shard',
      problem: 'a shard is only stored: it is not tested, and is no baseline',
      remedy: 'Give those flags to "sumdrift test", after "sumdrift merge".',
    });
  }
  if (!options.test && wantsReport(options)) {
    throw new InputError({
      place: job.spec.part ? '--shard' : '--no-test',
      problem: 'a run that is not tested has no verdict to report',
      remedy: 'Give the report flags to "sumdrift test" instead.',
    });
  }
  const stored = catalog.runs.find(({ id }) => id === resumed?.header.id);
  const prepare: PlannedRun['prepare'] = ({ shape, runConfig, pipeline, spec }, deferred) =>
    prepareSuite(
      workspace,
      {
        shape,
        fromPipeline: true,
        runConfig,
        catalog,
        stored,
        judge: describeJudge(pipeline).fingerprint,
        successor: { app: pipeline.app?.name, limit: spec.limit },
        deferred,
      },
      options,
    );
  const deferred: Deferred = (spec) => columnsOfTest(spec).some((name) => awaitsAnswers(job, name));
  const prepared = options.test ? await prepare(job, deferred) : undefined;
  if (options.batch && (options.failFast || options.queue !== undefined)) {
    throw new InputError({
      place: '--batch',
      problem: 'a batch is submitted whole, so it goes with neither --fail-fast nor --queue',
      remedy: 'Leave one of them out.',
    });
  }
  if (options.failFast) requireGate(prepared);
  if (prepared && job.pipeline.app) await checkSegments(job);
  return { workspace, catalog, options, job, resumed, prepared, prepare };
}

/** Each segment column must be one of the documents', with few enough values. */
async function checkSegments(job: Job): Promise<void> {
  const { project, pipeline } = job;
  const known = pipeline.extraFields.map(({ name }) => name);
  const segments = (project.config.segments ?? []).map((name, i) => {
    if (known.includes(name)) return { name, at: known.indexOf(name), values: new Set<string>() };
    throw project.file.error(
      ['segments', i],
      `the documents have no further column "${name}"`,
      known.length > 0 ? suggest(name, known, 'columns') : 'Add it to the documents, or remove it here.',
    );
  });
  if (segments.length === 0) return;
  await job.scan(({ extra }) =>
    segments.forEach(({ name, at, values }, i) => {
      if (values.add(JSON.stringify(extra[at])).size <= MAX_SEGMENTS) return;
      throw project.file.error(
        ['segments', i],
        `"${name}" has more than ${MAX_SEGMENTS} values`,
        'Name a column that sorts the documents into a few groups.',
      );
    }),
  );
}
