import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { whatChanged } from '../apps/describe.js';
import { InputError } from '../base/errors.js';
import type { Document } from '../documents/document.js';
import { type JournalEntry, type Role, roleOf } from '../llm/calls.js';
import { Journal, type JournalHeader, type JournalListing } from '../store/journal.js';
import { defaultRunName } from '../store/runs.js';
import { newId, STORE_FORMAT, timestamp } from '../store/store.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Job } from './job.js';
import { describeEmbeddings, describeJudge } from './pipeline.js';

export type RunJournal = Journal<Document, JournalEntry>;

export interface OpenJournal {
  journal: RunJournal;
  header: JournalHeader;
}

/** The parts of a journal's header that its job does not decide. */
export type HeaderExtras = Partial<
  Pick<
    JournalHeader,
    | 'name'
    | 'meta'
    | 'set_baseline'
    | 'no_test'
    | 'app'
    | 'tournament'
    | 'rejudged'
    | 'recheck'
    | 'probe'
    | 'tried'
    | 'addition'
    | 'testing'
    | 'batch'
    | 'queued'
  >
>;

/** Copies the documents into a new journal. From here on the run can be resumed. */
export async function startJournal(
  workspace: Workspace,
  job: Job,
  extras: HeaderExtras,
): Promise<OpenJournal> {
  const { pipeline, spec } = job;
  const id = newId();
  const started = timestamp();
  workspace.store.create();
  const journal: RunJournal = new Journal(workspace.store.path('journals', id));
  try {
    const { fingerprint, whole, total } = await job.scan((document) => journal.addDocument(document));
    const header: JournalHeader = {
      ...extras,
      format: STORE_FORMAT,
      id,
      name:
        extras.name ??
        `${defaultRunName(pipeline.app?.name, started)}${spec.part ? `-${spec.part.index}of${spec.part.count}` : ''}`,
      shard: spec.part && { ...spec.part, of: whole },
      started_at: started,
      row_id: [...job.shape.rowId],
      app: pipeline.app?.meta ?? extras.app,
      judge: describeJudge(pipeline),
      embeddings: describeEmbeddings(pipeline),
      documents: { source: path.basename(job.documents.file), fingerprint },
      seed: pipeline.seed,
      git_commit: gitCommit(workspace.root),
      meta: extras.meta ?? {},
      extra_fields: [...pipeline.extraFields],
      limit: spec.limit,
      limited_from: total > (spec.limit ?? Infinity) ? total : undefined,
      summaries_file: spec.summariesFile && path.relative(workspace.root, spec.summariesFile),
    };
    journal.writeHeader(header);
    return { journal, header };
  } catch (error) {
    journal.remove();
    throw error;
  }
}

function gitCommit(folder: string): string | undefined {
  try {
    return execFileSync('git', ['rev-parse', 'HEAD'], {
      cwd: folder,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore'],
      timeout: 5_000,
    }).trim();
  } catch {
    return undefined;
  }
}

/** Takes a journal over, unless its rows would then come from two different apps, judges or sets of documents. */
export async function reopenJournal(job: Job, { folder, header }: JournalListing): Promise<OpenJournal> {
  const journal: RunJournal = new Journal(folder);
  try {
    const { app } = job.pipeline;
    const now = {
      app: app?.meta ?? header.app,
      judge: describeJudge(job.pipeline),
      embeddings: describeEmbeddings(job.pipeline),
    };
    const refuse = (file: string, what: string): never => {
      throw new InputError({
        file,
        problem: `${what} changed since the run "${header.name}" was started, so it cannot be resumed`,
        remedy: 'Undo the change, or start a new run without --resume.',
      });
    };
    // A setting that the endpoint refused may be mended, since no reply was ever made with it.
    // So may code that never gave an answer.
    const mended = (role: Role): boolean =>
      (header.stopped !== undefined || (role === 'app' && header.app?.code !== undefined)) &&
      !hasReply(journal, role);
    const config = job.project.file.name;
    const changedTask = header.app && app?.changedTask?.(header.app);
    if (changedTask) refuse(config, changedTask);
    if (now.app?.fingerprint !== header.app?.fingerprint && !mended('app'))
      refuse(config, whatChanged(header.app, now.app));
    if (now.judge.fingerprint !== header.judge.fingerprint && !mended('judge'))
      refuse(config, 'the judge has');
    if (now.embeddings?.fingerprint !== header.embeddings?.fingerprint && !mended('embeddings'))
      refuse(config, 'the embeddings have');
    const { fingerprint, whole } = await job.scan();
    if (header.shard && header.shard.of !== whole) refuse(job.documents.file, 'the documents have');
    if (
      fingerprint !== header.documents.fingerprint ||
      JSON.stringify(header.extra_fields) !==
        JSON.stringify(job.pipeline.extraFields.map(({ name, type }) => ({ name, type })))
    ) {
      refuse(job.documents.file, 'the documents have');
    }
    return { journal, header: { ...header, ...now } };
  } catch (error) {
    journal.close();
    throw error;
  }
}

function hasReply(journal: RunJournal, role: Role): boolean {
  for (let i = 0; i < journal.documentCount; i++) {
    if (journal.entries(i).some(({ key, result }) => roleOf(key) === role && result.outcome === 'ok'))
      return true;
  }
  return false;
}

/** Makes rejected calls worth another try: what the endpoint had against them may have been no fault of their documents. */
export function reopenRejected(journal: RunJournal): void {
  for (let i = 0; i < journal.documentCount; i++) {
    for (const [key, result] of new Map(journal.entries(i).map((entry) => [entry.key, entry.result]))) {
      if (result.outcome !== 'rejected') continue;
      const usage = { prompt_tokens: null, completion_tokens: null };
      journal.append(i, { key, result: { outcome: 'error', reason: result.reason, usage, attempts: 0 } });
    }
  }
}
