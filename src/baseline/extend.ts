import type { App } from '../apps/app.js';
import { STATUS_COLUMN } from '../base/columns.js';
import { StoppedError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { failedRows, RETRYABLE_STATUSES } from '../run/assemble.js';
import type { Calling } from '../run/engines/engine.js';
import { idleJournals } from '../run/find-journal.js';
import { type Job, type JobSpec, planJob } from '../run/job.js';
import { runJob } from '../run/life-cycle.js';
import { reviseBaseline } from '../store/baseline.js';
import { type RunMeta, unscoredRows } from '../store/run-meta.js';
import { loadFrame, type OpenRun, openRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import type { CoveredDocuments } from './covered-documents.js';
import { type Rows, saveExtendedCopy } from './extended-copy.js';
import {
  appOf,
  cannotReproduce,
  changedModel,
  requireSameEmbeddings,
  requireSameJudge,
} from './same-setup.js';

/** The calls that give one run of the baseline the documents that it lacks. */
export interface Extension {
  /** The run's place in the baseline. */
  at: number;
  ids: ReadonlySet<string>;
  job: Job;
}

/** Refuses, before any call, where the run's app or judge cannot be had again. */
export async function planExtension(
  workspace: Workspace,
  run: RunMeta,
  { at, ids }: Omit<Extension, 'job'>,
  spec: Pick<JobSpec, 'documents' | 'seed' | 'batch'> & { app?: App },
): Promise<Extension> {
  const app = appOf(workspace, run, spec.app);
  const job = await planJob(workspace, { ...spec, app, accepts: (id) => ids.has(id) });
  requireSameJudge(workspace, job, [run]);
  requireSameEmbeddings(workspace, job, run);
  return { at, ids, job };
}

/** Makes the calls, and puts an extended copy of the run in its place. Gives the run of the new rows. */
export function extend(
  workspace: Workspace,
  today: CoveredDocuments,
  { at, job }: Extension,
  calling: Calling,
): Promise<RunMeta> {
  const target = today.runs[at]!.run;
  const original = target.stored!;
  const again = workspace.command('baseline', 'extend');
  const seeWhy = ({ name }: RunMeta): string =>
    workspace.command('rows', name, '--columns', 'status,status_reason');
  return runJob(workspace, job, calling, {
    // A night may have joined the baseline since, so the calls can have been meant for another of its runs.
    reusable: idleJournals(workspace, ({ addition }) =>
      today.runs.some(({ run }) => run.stored!.id === addition?.to),
    ),
    header: () => ({ name: `${original.name}-addition`, addition: { to: original.id } }),
    opened: ({ journal }) =>
      workspace.notice(
        `Summarizing and judging ${plural(journal.documentCount, 'document')} for ${original.name}.`,
      ),
    async stored(addition, journal) {
      const moved = changedModel(addition, original);
      if (moved) {
        // These replies can never serve, and must not be taken up again once the model is back.
        journal.remove();
        throw cannotReproduce(workspace, original, moved);
      }
      const failed = failedRows(addition);
      // A document that fails twice must not hold up the others.
      if (failed === addition.rows || (failed > 0 && !addition.supersedes))
        throw new StoppedError(
          `the calls for ${plural(failed, 'document')} failed, so the baseline is as it was`,
          `See why: ${seeWhy(addition)}\nWhat was paid for is kept. Go on with: ${again}`,
        );
      const added = await finishedRows(workspace, addition, target);
      const unscored = unscoredRows(addition)! - (addition.rows - added.ids.size);
      if (unscored > 0)
        workspace.notice(
          `${plural(unscored, 'document')} of the extension got no scores. See why: ${seeWhy(addition)}`,
        );
      const runs: RunMeta[] = [];
      for (const [i, { run, same, edited }] of today.runs.entries()) {
        // The other runs must lose their scores of a text that has been edited since.
        if (i !== at && edited.size === 0) runs.push(run.stored!);
        else if (i === at || same.size > 0)
          runs.push(
            await saveExtendedCopy(workspace, today, { run, ids: same }, i === at ? added : undefined),
          );
      }
      const revision = {
        from: today.runs.map(({ run }) => run.stored!.id),
        to: runs,
        reason: `extended by ${plural(added.ids.size, 'document')}`,
        alsoChosen: true,
      };
      if (!(await reviseBaseline(workspace.store, revision)))
        throw new StoppedError('another process changed the baseline meanwhile', `Go on with: ${again}`);
    },
  });
}

/** A call that failed for a passing reason is left for the next extension. */
async function finishedRows(workspace: Workspace, addition: RunMeta, like: OpenRun): Promise<Rows> {
  const location = (await workspace.catalog()).locate(addition);
  const run = await openRun(location, { options: {}, runConfig: undefined, like, workspace });
  const frame = await loadFrame(run, [STATUS_COLUMN]);
  const statuses = frame.column(STATUS_COLUMN) as string[];
  return { run, ids: new Set(frame.ids.filter((_, row) => !RETRYABLE_STATUSES.includes(statuses[row]!))) };
}
