import { InputError, InterruptedError, StoppedError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { withoutUndefined } from '../base/objects.js';
import { type JournalHeader, type JournalListing, listJournals, removeJournal } from '../store/journal.js';
import { isSideJob, type RunMeta } from '../store/run-meta.js';
import { newId } from '../store/store.js';
import type { Workspace } from '../workspace/workspace.js';
import { closeRun, failedRows } from './assemble.js';
import type { Calling, Engine, Watcher } from './engines/engine.js';
import { connectEngine } from './engines/table.js';
import type { Job } from './job.js';
import {
  type HeaderExtras,
  type OpenJournal,
  reopenJournal,
  reopenRejected,
  type RunJournal,
  startJournal,
} from './journal.js';
import { howToResume } from './list-runs.js';

/** What a kind of job adds to the life cycle. */
export interface JobSteps {
  /** Its parts of the journal's header. `earlier` is the header of a journal that is resumed. */
  header(earlier: JournalHeader | undefined): HeaderExtras;
  /** The journal to go on with. It is an error if the job no longer fits it. */
  resume?: JournalListing;
  /** Journals to go on with if the job fits one. */
  reusable?: readonly JournalListing[];
  /** Called before the first call. */
  opened?(open: OpenJournal): Watcher | void;
  /** Called once the run is stored. The journal is still kept, so that a crash here can be resumed. */
  stored?(run: RunMeta, journal: RunJournal): Promise<void>;
  /** Whether a side job keeps its journal once its run is stored, so that the failed rows can be tried again. */
  keepsJournal?(run: RunMeta): boolean;
}

/**
 * The life cycle of every job that makes calls, once `planJob` has planned it: connect, open the journal, make the
 * calls that it lacks, store the run, and clear the journal away.
 */
export async function runJob(
  workspace: Workspace,
  job: Job,
  given: Calling,
  steps: JobSteps,
): Promise<RunMeta> {
  const earlier = await reopen(job, steps);
  let open = earlier;
  let engine: Engine | undefined;
  try {
    // Batches that are under way are paid for, so a job that began in batches goes on in them.
    const calling = { ...given, batch: earlier?.header.batch || given.batch };
    engine = await connectEngine(workspace, job, calling);
    const extras = {
      ...withoutUndefined(steps.header(earlier?.header)),
      batch: calling.batch,
      queued: calling.queue !== undefined || undefined,
    };
    const finished = earlier && (await resumeJournal(workspace, earlier, extras));
    open ??= await startJournal(workspace, job, extras);
    calling.budget?.startJob(job, open.journal);
    const watcher = steps.opened?.(open) ?? undefined;
    const run = finished ?? (await makeRun(workspace, job, open, engine, watcher));
    await steps.stored?.(run, open.journal);
    if (!isSideJob(run)) retireJournals(workspace, open, run);
    else if (!steps.keepsJournal?.(run)) open.journal.remove();
    return run;
  } finally {
    await engine?.close();
    open?.journal.close();
  }
}

async function reopen(job: Job, { resume, reusable = [] }: JobSteps): Promise<OpenJournal | undefined> {
  if (resume) return reopenJournal(job, resume);
  for (const listing of reusable) {
    try {
      return await reopenJournal(job, listing);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return undefined;
}

/** Readies a journal for more calls. Gives its run instead where an earlier process stored all of it, and then died. */
async function resumeJournal(
  workspace: Workspace,
  { journal, header }: OpenJournal,
  extras: HeaderExtras,
): Promise<RunMeta | undefined> {
  const stored = (await workspace.catalog()).runs.find(({ id }) => id === header.id);
  if (stored && failedRows(stored) === 0) return stored;
  // A stored run is never changed: its retried rows make a new one.
  if (stored) Object.assign(header, { id: newId(), supersedes: [...(header.supersedes ?? []), stored.id] });
  if (header.queued && !extras.queued)
    workspace.notice(
      'Without --queue, results that wait in Redis are not collected, and their calls are made again.',
    );
  if (stored || header.stopped !== undefined) reopenRejected(journal);
  journal.writeHeader(Object.assign(header, extras, { stopped: undefined }));
  workspace.notice(`Resuming ${header.name}: the journal has ${plural(journal.entryCount, 'call')}.`);
  return undefined;
}

/** Makes the calls and stores the run. Whatever stops it says how to go on. */
async function makeRun(
  workspace: Workspace,
  job: Job,
  open: OpenJournal,
  engine: Engine,
  watcher: Watcher | undefined,
): Promise<RunMeta> {
  try {
    await engine.makeCalls(open, watcher);
    return await closeRun(workspace, job, open, watcher?.cutShort);
  } catch (error) {
    const resume = `What was paid for is kept. ${howToResume(workspace, open.header)}`;
    if (error instanceof InterruptedError) throw new InterruptedError(error.signal, resume);
    if (!(error instanceof StoppedError)) throw error;
    try {
      open.journal.writeHeader({ ...open.header, stopped: error.problem });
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
function retireJournals(workspace: Workspace, { journal }: OpenJournal, run: RunMeta): void {
  for (const { closed, running, header, folder } of listJournals(workspace.store)) {
    if (
      (header.recheck || (closed && !header.tried && !header.addition)) &&
      !running &&
      header.app?.name === run.app?.name &&
      header.shard?.index === run.shard?.index
    )
      removeJournal(folder);
  }
  if (failedRows(run) === 0) journal.remove();
}
