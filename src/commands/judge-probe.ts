import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { probeAdvice } from '../probe/advice.js';
import { assessProbe } from '../probe/assess.js';
import { DAMAGE_NAMES } from '../probe/edits.js';
import { MIN_PAIRS } from '../probe/paired-test.js';
import { ORIGINAL, planProbe, type ProbePlan } from '../probe/plan.js';
import type { ProbeEstimate, ProbeResult } from '../probe/result.js';
import { callingOf } from '../run/engines/engine.js';
import { Estimate } from '../run/estimate.js';
import { idleJournals } from '../run/find-journal.js';
import { reopenJournal } from '../run/journal.js';
import { runJob } from '../run/life-cycle.js';
import { describeJudge } from '../run/pipeline.js';
import type { RunLocation } from '../store/catalog.js';
import type { JournalListing } from '../store/journal.js';
import { unscoredRows } from '../store/run-meta.js';
import { openRun } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import {
  callingOptions,
  checkOptions,
  choice,
  extend,
  integer,
  number,
  readOptions,
  text,
} from './options.js';

const DEFAULT_LIMIT = 30;
const MAX_LIMIT = 1000;

const schema = extend(readOptions.and(callingOptions), {
  /** The run or file whose summaries are damaged. Default: `latest`. */
  run: text.optional(),
  /** Summaries for each damage. Default: 30. */
  limit: number(
    `a whole number from ${MIN_PAIRS} to ${MAX_LIMIT}`,
    (n) => Number.isInteger(n) && n >= MIN_PAIRS && n <= MAX_LIMIT,
  ).optional(),
  /** Default: 0. */
  seed: integer.optional(),
  /** Damages to leave out. */
  skip: z.array(choice(DAMAGE_NAMES), 'an array of strings').readonly().optional(),
});
export type ProbeOptions = z.infer<typeof schema>;

interface PreparedProbe {
  workspace: Workspace;
  run: RunLocation;
  seed: number;
  plan: ProbePlan;
  /** The journals of this very probe, the latest first. */
  unfinished: JournalListing[];
}

async function prepare(options: ProbeOptions): Promise<PreparedProbe> {
  checkOptions(schema, options);
  const { limit = DEFAULT_LIMIT, seed = 0, skip = [] } = options;
  if (DAMAGE_NAMES.every((name) => skip.includes(name)))
    throw new InputError({ place: '--skip', problem: 'no damage is left to probe', remedy: 'Skip fewer.' });
  const workspace = new Workspace(options);
  workspace.requireProject();
  const run = (await workspace.catalog()).find(options.run ?? 'latest');
  if (run.stored && run.stored.row_id.length > 1 && run.stored.origin === 'pipeline')
    throw new InputError({
      file: run.name,
      problem: 'it is a probe or a recheck, and has each document several times',
      remedy: 'Name the run that it was made from.',
    });
  const plan = await planProbe(workspace, run, { ...options, limit, seed, skip });
  const { fingerprint } = await plan.job.scan();
  const unfinished = idleJournals(
    workspace,
    (made) => !!made.probe && made.documents.fingerprint === fingerprint,
  );
  return { workspace, run, seed, plan, unfinished };
}

/** Can the judge see damage at all? It scores summaries as they are and damaged by rule, and the pairs are tested. */
export async function probeJudge(options: ProbeOptions = {}): Promise<ProbeResult> {
  const { workspace, run, seed, plan, unfinished } = await prepare(options);
  let found!: Awaited<ReturnType<typeof assessProbe>>;
  const stored = await runJob(workspace, plan.job, callingOf(options), {
    reusable: unfinished,
    header: () => ({ name: `${run.name.replace(/^.*[\\/]/, '')}-probe`, probe: { of: run.name } }),
    opened: ({ journal }) =>
      workspace.notice(
        `Judge probe: scoring ${plural(journal.documentCount, 'version')} of summaries of ${run.name}.`,
      ),
    stored: async (made) => {
      const location = (await workspace.catalog()).locate(made);
      found = await assessProbe(
        plan,
        await openRun(location, { options: {}, runConfig: undefined, workspace }),
        seed,
      );
    },
  });
  const unscored = unscoredRows(stored);
  return {
    ...found,
    run: run.name,
    stored_as: stored.name,
    seed,
    usage: stored.usage,
    notes: [
      ...(unscored
        ? [
            `The judge left ${unscored} of ${stored.rows} versions unscored. The status_reason column of ${stored.name} says why.`,
          ]
        : []),
      ...(options.skip?.length ? [`Skipped: ${options.skip.join(', ')}.`] : []),
    ],
    advice: probeAdvice(found, plan.job.pipeline),
  };
}

/** The calls, tokens and cost that `probeJudge` has ahead of it. It needs no key and calls nothing. */
export async function estimateProbe(options: ProbeOptions = {}): Promise<ProbeEstimate> {
  const { run, plan, unfinished } = await prepare(options);
  const { job } = plan;
  const estimate = new Estimate(job.pipeline, job.prices, options.batch);
  const judge = describeJudge(job.pipeline).fingerprint;
  const resumed = unfinished.find(({ header }) => header.judge.fingerprint === judge);
  const journal = resumed && (await reopenJournal(job, resumed)).journal;
  const counts = new Map<string, number>();
  let row = 0;
  try {
    await job.scan((document) => {
      estimate.add(document, journal?.entries(row++));
      const version = String(document.extra.at(-1));
      counts.set(version, (counts.get(version) ?? 0) + 1);
    });
  } finally {
    journal?.close();
  }
  const versions = [ORIGINAL, ...plan.edited.keys()].map((name) => ({
    name,
    summaries: counts.get(name) ?? 0,
  }));
  return { run: run.name, versions, ...estimate.of('judge') };
}
