import { setTimeout as sleep } from 'node:timers/promises';
import { InterruptedError, StoppedError } from '../base/errors.js';
import { listJournals, removeJournal } from '../store/journal.js';
import type { RunMeta } from '../store/run-meta.js';
import type { Workspace } from '../workspace/workspace.js';
import { closeRun, retryableRows } from './assemble.js';
import type { Watcher } from './engines/direct/execute.js';
import type { CallingOptions, Engine } from './engines/engine.js';
import type { Job, OpenJournal } from './job.js';
import { howToResume } from './list-runs.js';

/** Makes the calls that the journal lacks and stores the run. Whatever stops it says how to go on. */
export async function produceRun(
  workspace: Workspace,
  job: Job,
  started: OpenJournal,
  engine: Engine,
  options: CallingOptions,
  failFast?: Watcher,
): Promise<RunMeta> {
  const { journal, header } = started;
  try {
    await Promise.all([engine.drive(started, options, failFast), loadWriter()]);
    return await closeRun(workspace.store, journal, header, job.pipeline, job.prices, failFast?.cutShort);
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
export function retireJournal(workspace: Workspace, { journal }: OpenJournal, run: RunMeta): void {
  for (const other of listJournals(workspace.store)) {
    if (
      !run.rejudged &&
      other.closed &&
      !other.running &&
      other.header.app?.name === run.app?.name &&
      other.header.shard?.index === run.shard?.index
    )
      removeJournal(other.folder);
  }
  if (retryableRows(run) === 0 || run.rejudged) journal.remove();
}

/** Loads the Parquet writer while the first calls are on the wire, and the process would be idle. */
async function loadWriter(): Promise<void> {
  await sleep(100);
  await Promise.all([import('../table/write.js'), import('../table/parquet/write.js')]);
}
