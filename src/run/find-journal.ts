import path from 'node:path';
import type { App } from '../apps/app.js';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import type { Shard } from '../documents/shard.js';
import { type JournalHeader, type JournalListing, listJournals } from '../store/journal.js';
import { isSideJob } from '../store/run-meta.js';
import type { Workspace } from '../workspace/workspace.js';
import type { JobSpec } from './job.js';

/** The latest journal that no live process has, or the one that `reference` names. */
export function findJournal(
  workspace: Workspace,
  reference: string | undefined,
  app: string | undefined,
  part: Shard | undefined,
): JournalListing {
  const all = listJournals(workspace.store).filter(({ header }) => !isSideJob(header) && !header.tournament);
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

/** The job that a journal was started with, in terms of today's config. The journal only names the app. */
export function specOf(workspace: Workspace, header: JournalHeader, given?: App): JobSpec {
  const { limit, seed, shard: part, summaries_file: summaries } = header;
  if (summaries) return { limit, seed, part, summariesFile: path.resolve(workspace.root, summaries) };
  if (!given && header.app?.code?.kind === 'function')
    throw new InputError({
      problem: `the app of the run "${header.name}" is a function that the library was given`,
      remedy: 'Resume it there, with the same function and the option "resume".',
    });
  return { limit, seed, part, app: given ?? workspace.app(header.app?.name) };
}

/** The journals that no live process has and that `fits` accepts, the latest first. */
export function idleJournals(
  { store }: Workspace,
  fits: (header: JournalHeader) => boolean,
): JournalListing[] {
  return listJournals(store)
    .filter(({ header, running }) => !running && fits(header))
    .reverse();
}
