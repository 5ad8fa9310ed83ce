import { setTimeout as sleep } from 'node:timers/promises';
import { InterruptedError, StoppedError } from '../base/errors.js';
import { withDotEnv } from '../config/env.js';
import type { Price } from '../config/schema.js';
import { closeRun, retryableRows } from '../pipeline/assemble.js';
import { withBudget } from '../pipeline/budget.js';
import { type Role, ROLES } from '../pipeline/document.js';
import { type Caller, connect, remoteEndpoints } from '../pipeline/endpoints.js';
import { execute, type ExecuteOptions } from '../pipeline/execute.js';
import { listJournals, removeJournal } from '../store/journal.js';
import type { RunMeta } from '../store/run-meta.js';
import type { FailFast } from './fail-fast.js';
import type { Job, Started } from './job.js';
import { howToResume } from './runs.js';
import type { Workspace } from './workspace.js';

export interface CallingOptions extends ExecuteOptions {
  /** Stop, resumably, before the run costs more than this. It needs `prices` in the config. */
  maxCost?: number;
}

/** Checks keys and prices, and makes the clients. Nothing is sent yet. */
export async function connectJob(
  workspace: Workspace,
  job: Job,
  { maxCost }: CallingOptions,
): Promise<Caller> {
  const { project, recipe, prices } = job;
  const unpriced = ROLES.find((role) => !prices[role]);
  if (maxCost !== undefined && unpriced) {
    const { model } = recipe[unpriced]!;
    throw project.file.error(
      ['prices'],
      `--max-cost needs the price of "${model}"`,
      `Add "prices": { "${model}": { "input_per_million": 0.15, "output_per_million": 0.6 } } with your figures.`,
    );
  }
  const names = remoteEndpoints(recipe);
  const env = names.length > 0 ? await withDotEnv(workspace.env, workspace.root) : workspace.env;
  return connect(project, names, env, workspace.notice);
}

/** Makes the calls that the journal lacks and stores the run. Whatever stops it says how to go on. */
export async function produceRun(
  workspace: Workspace,
  job: Job,
  { journal, header }: Started,
  caller: Caller,
  options: CallingOptions,
  failFast?: FailFast,
): Promise<RunMeta> {
  const { maxCost } = options;
  try {
    const budgeted =
      maxCost === undefined
        ? caller
        : withBudget(caller, maxCost, job.prices as Record<Role, Price>, journal);
    await Promise.all([execute(job.recipe, journal, budgeted, options, failFast), loadWriter()]);
    return await closeRun(workspace.store, journal, header, job.recipe, job.prices, failFast?.cutShort);
  } catch (error) {
    const resume = `What was paid for is kept. ${howToResume(workspace, header)}`;
    if (error instanceof InterruptedError) throw new InterruptedError(error.signal, resume);
    if (!(error instanceof StoppedError)) throw error;
    try {
      journal.writeHeader({ ...header, stopped: error.problem });
    } catch {
      // The disk may be what stopped the run; the old header still serves.
    }
    throw new StoppedError(error.problem, `${error.remedy}\n${resume}`);
  }
}

/**
 * Once a run is stored and tested its journal has no more use, unless some rows are worth another try. Then it is
 * kept until the same app's next run.
 */
export function retireJournal(workspace: Workspace, { journal }: Started, run: RunMeta): void {
  for (const other of listJournals(workspace.store)) {
    if (!run.rejudged && other.closed && !other.running && other.header.app?.name === run.app?.name)
      removeJournal(other.folder);
  }
  if (retryableRows(run) === 0 || run.rejudged) journal.remove();
}

/** Loads the Parquet writer while the first calls are on the wire, and the process would be idle. */
async function loadWriter(): Promise<void> {
  await sleep(100);
  await Promise.all([import('../table/write.js'), import('../table/parquet/write.js')]);
}
