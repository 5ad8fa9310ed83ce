import { SUMMARY_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { type CallingOptions, connectJob } from '../run/engines/engine.js';
import { type Job, type OpenJournal, planJob, startJournal } from '../run/job.js';
import { produceRun, retireJournal } from '../run/life-cycle.js';
import { describeJudge, makePipeline } from '../run/pipeline.js';
import { reopenJournal } from '../run/resume.js';
import { listJournals, removeJournal } from '../store/journal.js';
import type { RunMeta } from '../store/run-meta.js';
import type { JudgeCheck } from '../store/verdict.js';
import { twoSidedChanges } from '../suite/gate/changes.js';
import type { Gate } from '../suite/statistics/statistic.js';
import type { FileOptions, LoadedRun, OpenRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';

/** An unfinished check that is older than this no longer says what the judge does today. */
const FRESH_MS = 12 * 3600 * 1000;

export interface RejudgeOptions extends CallingOptions, FileOptions {
  /** The experiment that the check is for. Only its documents are judged again. */
  experiment?: LoadedRun;
}

/** Has today's judge score the stored summaries of each run again, and stores the results as runs of their own. */
export async function rejudge(
  workspace: Workspace,
  runs: readonly OpenRun[],
  options: RejudgeOptions,
): Promise<RunMeta[]> {
  const rejudged: RunMeta[] = [];
  let { maxCost } = options;
  for (const run of runs) {
    const earlier = options.experiment && (await storedRejudging(workspace, run, options.experiment.run));
    // A red verdict should not wait another day for its cause, so these calls are never a batch.
    const made = earlier ?? (await rejudgeOne(workspace, run, { ...options, maxCost, batch: false }));
    if (maxCost !== undefined) maxCost = Math.max(0, maxCost - (made.usage?.cost ?? 0));
    rejudged.push(made);
  }
  return rejudged;
}

export async function storedRejudging(
  workspace: Workspace,
  run: OpenRun,
  experiment: OpenRun,
): Promise<RunMeta | undefined> {
  const { runs } = await workspace.catalog();
  const { id, supersedes = [] } = experiment.meta ?? {};
  const serves = ({ rejudged, rows }: RunMeta): boolean =>
    rejudged!.for === id || (supersedes.includes(rejudged!.for!) && rows === run.meta?.rows);
  return runs.findLast(
    (made) => made.rejudged?.of === keyOf(run) && made.rejudged.for !== undefined && serves(made),
  );
}

function keyOf(run: OpenRun): string {
  return run.meta?.id ?? run.name;
}

async function rejudgeOne(workspace: Workspace, run: OpenRun, options: RejudgeOptions): Promise<RunMeta> {
  if (!run.fields.some(({ name }) => name === SUMMARY_COLUMN)) {
    throw new InputError({
      file: run.name,
      problem: `it has no ${SUMMARY_COLUMN} to score again`,
      remedy: 'Use a baseline that holds its summaries.',
    });
  }
  const { experiment, encoding, decimal, sheet } = options;
  const accepts = experiment && ((id: string): boolean => experiment.frame.index().has(id));
  const job = await planJob(workspace, {
    encoding,
    decimal,
    sheet,
    summariesFile: run.file,
    accepts,
    rejudging: true,
  });
  const scoredBy = experiment?.run.meta?.judge?.fingerprint;
  if (
    scoredBy !== undefined &&
    scoredBy !== describeJudge(makePipeline(job.project, undefined, [], 0)).fingerprint
  ) {
    throw new InputError({
      file: job.project.file.name,
      problem: `the judge is no longer the one that scored ${experiment!.run.name}`,
      remedy: 'Make a new run.',
    });
  }
  const engine = await connectJob(workspace, job, options);
  let started: OpenJournal | undefined;
  try {
    const rejudged = { of: keyOf(run), for: experiment?.run.meta?.id };
    const name = `${run.name.replace(/^.*[\\/]/, '').replace(/-rejudged(-\d+)?$/, '')}-rejudged`;
    started =
      (await unfinished(workspace, job, rejudged.of)) ??
      (await startJournal(workspace, job, { name, app: run.meta?.app, meta: run.meta?.meta }));
    started.header.rejudged = { ...rejudged, for: rejudged.for ?? started.header.rejudged?.for };
    started.journal.writeHeader(started.header);
    workspace.notice(
      `Judge check: scoring ${plural(started.journal.documentCount, 'summary', 'summaries')} of ${run.name} again.`,
    );
    const stored = await produceRun(workspace, job, started, engine, options);
    retireJournal(workspace, started, stored);
    return stored;
  } finally {
    await engine.close();
    started?.journal.close();
  }
}

/** Takes up a recent check of the same summaries by the same judge, and clears away those that are of no more use. */
async function unfinished(workspace: Workspace, job: Job, of: string): Promise<OpenJournal | undefined> {
  for (const listing of listJournals(workspace.store).reverse()) {
    const { header, running, closed, folder } = listing;
    if (!header.rejudged || running) continue;
    if (closed || Date.now() - Date.parse(header.started_at) > FRESH_MS) removeJournal(folder);
    else if (header.rejudged.of === of) {
      try {
        return await reopenJournal(job, listing);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
  }
  return undefined;
}

/** Old against new scores of the same summaries. Throws CannotTell where no summary has both. */
export function judgeMovement(
  old: readonly LoadedRun[],
  fresh: readonly LoadedRun[],
  gate: Gate,
): JudgeCheck {
  const pairs = fresh.map(({ frame }, i) => ({ experiment: frame, baselines: [old[i]!.frame] }));
  const judged = gate.columns.filter(({ name }) => fresh[0]!.frame.has(name));
  const { p, changes } = twoSidedChanges(pairs, {
    ...gate,
    columns: judged,
    permutations: Math.max(gate.permutations, Math.ceil(4 / gate.alpha)),
  });
  return {
    rejudged: fresh.map(({ run }) => run.name),
    whole: fresh.every(({ frame }, i) => frame.length === old[i]!.frame.length),
    judge_moved: p <= gate.alpha,
    judge_p: p,
    judge_columns: changes,
    usage: fresh.flatMap(({ run }) => run.meta?.usage ?? []),
  };
}
