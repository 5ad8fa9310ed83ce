import { SUMMARY_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import type { Calling } from '../run/engines/engine.js';
import { idleJournals } from '../run/find-journal.js';
import { planJob } from '../run/job.js';
import { runJob } from '../run/life-cycle.js';
import { describeJudge, makePipeline } from '../run/pipeline.js';
import { type JournalListing, removeJournal } from '../store/journal.js';
import type { RunMeta } from '../store/run-meta.js';
import type { JudgeCheck } from '../store/verdict.js';
import { twoSidedChanges } from '../suite/gate/changes.js';
import type { Gate } from '../suite/statistics/statistic.js';
import type { FileOptions, LoadedRun, OpenRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';

/** An unfinished check that is older than this no longer says what the judge does today. */
const FRESH_MS = 12 * 3600 * 1000;

interface RejudgeOptions extends FileOptions {
  calling: Calling;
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
  for (const run of runs) {
    const earlier = options.experiment && (await storedRejudging(workspace, run, options.experiment.run));
    if (earlier) options.calling.budget?.addStored(earlier);
    rejudged.push(earlier ?? (await rejudgeOne(workspace, run, options)));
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
  const name = `${run.name.replace(/^.*[\\/]/, '').replace(/-rejudged(-\d+)?$/, '')}-rejudged`;
  return runJob(workspace, job, options.calling, {
    reusable: unfinishedChecks(workspace).filter(({ header }) => header.rejudged!.of === keyOf(run)),
    header: (earlier) => ({
      name,
      app: run.meta?.app,
      meta: run.meta?.meta,
      rejudged: { of: keyOf(run), for: experiment?.run.meta?.id ?? earlier?.rejudged?.for },
    }),
    opened: ({ journal }) =>
      workspace.notice(
        `Judge check: scoring ${plural(journal.documentCount, 'summary', 'summaries')} of ${run.name} again.`,
      ),
  });
}

/** The recent checks that can be taken up, the latest first. Those that are of no more use are cleared away. */
function unfinishedChecks(workspace: Workspace): JournalListing[] {
  const idle = idleJournals(workspace, ({ rejudged }) => rejudged !== undefined);
  const stale = idle.filter(
    ({ closed, header }) => closed || Date.now() - Date.parse(header.started_at) > FRESH_MS,
  );
  for (const { folder } of stale) removeJournal(folder);
  return idle.filter((listing) => !stale.includes(listing));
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
