import path from 'node:path';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import type { Shard } from '../documents/shard.js';
import { type Role, roleOf } from '../llm/calls.js';
import { Journal, type JournalHeader, type JournalListing, listJournals } from '../store/journal.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Job, JobSpec, OpenJournal } from './job.js';
import type { RunJournal } from './journal.js';
import { describeEmbeddings, describeJudge } from './pipeline.js';

/** The latest journal that no live process has, or the one that `reference` names. */
export function findJournal(
  workspace: Workspace,
  reference: string | undefined,
  app: string | undefined,
  part: Shard | undefined,
): JournalListing {
  const all = listJournals(workspace.store).filter(({ header }) => !header.rejudged && !header.tournament);
  const fitting = all.filter(({ header }) =>
    reference === undefined
      ? (app === undefined || header.app?.name === app) &&
        (!part || (part.index === header.shard?.index && part.count === header.shard.count))
      : header.name === reference || header.id.startsWith(reference),
  );
  const found = fitting.findLast(({ running }) => !running) ?? fitting.at(-1);
  if (found) return found;
  throw new InputError({
    file: shownPath(workspace.store.folder),
    problem: `there is no unfinished run${reference === undefined ? '' : ` "${reference}"`} to resume`,
    remedy:
      all.length > 0
        ? `Unfinished runs: ${all.map(({ header }) => header.name).join(', ')}.`
        : `Start one with: ${workspace.command('run')}`,
  });
}

/** The job that a journal was started with, in terms of today's config. */
export function specOf(workspace: Workspace, header: JournalHeader): JobSpec {
  const { limit, seed, shard: part, summaries_file: summaries } = header;
  if (summaries) return { limit, seed, part, summariesFile: path.resolve(workspace.root, summaries) };
  return { limit, seed, part, app: workspace.app(header.app?.name) };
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
    const mended = (role: Role): boolean => header.stopped !== undefined && !hasReply(journal, role);
    const config = job.project.file.name;
    const changedTask = header.app && app?.changedTask?.(header.app);
    if (changedTask) refuse(config, changedTask);
    if (now.app?.fingerprint !== header.app?.fingerprint && !mended('app'))
      refuse(config, "the app's model or settings have");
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
    return { journal, header: { ...header, ...now, stopped: undefined } };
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

/** Where the endpoint stopped a run, the calls that it had rejected were likely no fault of their documents. */
export function reopenRejected(journal: RunJournal): void {
  for (let i = 0; i < journal.documentCount; i++) {
    for (const [key, result] of new Map(journal.entries(i).map((entry) => [entry.key, entry.result]))) {
      if (result.outcome !== 'rejected') continue;
      const usage = { prompt_tokens: null, completion_tokens: null };
      journal.append(i, { key, result: { outcome: 'error', reason: result.reason, usage, attempts: 0 } });
    }
  }
}
