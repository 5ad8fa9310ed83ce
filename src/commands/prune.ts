import fs from 'node:fs';
import path from 'node:path';
import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { withFileErrors } from '../base/files.js';
import type { PrunedItem, PruneResult } from '../report/terminal/prune.js';
import { runsInUse } from '../store/in-use.js';
import { type JournalListing, listJournals, removeJournal } from '../store/journal.js';
import { tryLock, withLock } from '../store/lock.js';
import { regularRuns, type RunMeta } from '../store/run-meta.js';
import { runFile } from '../store/runs.js';
import type { Store } from '../store/store.js';
import { listVerdicts } from '../store/verdicts.js';
import { Workspace } from '../workspace/workspace.js';
import { boolean, checkOptions, count, extend, text, workspaceOptions } from './options.js';

/** There is no `m`: a user who meant months and got minutes would lose every run. */
const UNIT_MS: Record<string, number> = { s: 1e3, h: 3600e3, d: 86_400e3, w: 604_800e3 };

const schema = extend(workspaceOptions, {
  /** A span such as `30d`, in s, h, d or w. */
  olderThan: text.optional(),
  /** Keep the latest so many nights, and all that was made since the first of them. */
  keep: count.optional(),
  /** Say what would be removed, and remove nothing. */
  dryRun: boolean.optional(),
});
/** With both `olderThan` and `keep`, a run is removed only if both allow it. */
export type PruneOptions = z.infer<typeof schema>;

/** Removes old runs with their verdicts, and abandoned journals. A run that a baseline needs is never removed. */
export async function pruneStore(options: PruneOptions): Promise<PruneResult> {
  checkOptions(schema, options);
  const before = cutoffTime(options);
  const workspace = new Workspace(options);
  const { store } = workspace;
  const work = (): Promise<PruneResult> => prune(workspace, before, options);
  if (options.dryRun || !store.exists) return work();
  return withLock(store.path('locks', 'pull'), () => withLock(store.path('locks', 'runs'), work));
}

/** The time before which `olderThan` allows removal. */
function cutoffTime({ olderThan, keep }: PruneOptions): number {
  if (olderThan === undefined && keep === undefined)
    throw new InputError({
      problem: 'prune needs to be told what is old',
      remedy: 'Give --older-than 30d, --keep 100, or both. Add --dry-run to see what would go.',
    });
  if (olderThan === undefined) return Infinity;
  const span = /^(\d{1,9}(?:\.\d{1,9})?)([shdw])$/.exec(olderThan);
  if (span) return Date.now() - Number(span[1]) * UNIT_MS[span[2]!]!;
  throw new InputError({
    place: '--older-than',
    problem: `"${olderThan}" is not a span of time`,
    remedy: 'Write one such as 12h, 30d or 8w. For months, count the days.',
  });
}

async function prune(
  workspace: Workspace,
  before: number,
  { keep, dryRun = false }: PruneOptions,
): Promise<PruneResult> {
  const { store } = workspace;
  const verdicts = await listVerdicts(store);
  // Any journal may have been started against passed:K, so the catalog must know which runs passed.
  const catalog = await workspace.catalog(['passed:1']);
  const firstKept =
    keep === undefined ? Infinity : Date.parse(regularRuns(catalog.runs).at(-keep)?.closed_at ?? '');
  // With fewer nights than `keep` there is no such time, and nothing is old.
  const isOld = (time: string): boolean => Date.parse(time) < before && Date.parse(time) < firstKept;

  const result: PruneResult = {
    dry_run: dryRun,
    runs: [],
    journals: [],
    verdicts: [],
    bytes: 0,
    spared: [],
    kept: 0,
  };
  const staying = listJournals(store).filter((journal) => {
    const item = { id: journal.header.id, name: journal.header.name, time: lastWritten(journal) };
    if (!isOld(item.time)) return true;
    const bytes = bytesIn(journal.folder);
    if (journal.running || !(dryRun || removeIfIdle(journal))) {
      result.spared.push({ ...item, kind: 'journal', reason: 'a live process has it' });
      return true;
    }
    result.journals.push(item);
    result.bytes += bytes;
    return false;
  });

  const reasons = runsInUse(
    catalog,
    staying.map(({ header }) => header),
    workspace.project?.config.anchor,
  );
  const remove = (file: string): void => {
    result.bytes += sizeOf(file);
    if (!dryRun) removeFile(file);
  };
  // Oldest first: a run is settled before those that refer to it, and goes before the one that superseded it.
  const kept = new Map<string | null | undefined, RunMeta>();
  for (const run of catalog.runs) {
    const item: PrunedItem = { id: run.id, name: run.name, time: run.closed_at };
    const reason = reasons.get(run.id) ?? reasonToKeep(run, kept);
    if (isOld(run.closed_at) && reason === undefined) {
      remove(runFile(store, run.id));
      result.runs.push(item);
      continue;
    }
    kept.set(run.id, run);
    if (isOld(run.closed_at) && reason) result.spared.push({ ...item, kind: 'run', reason });
  }
  const removed = new Set<string | null>(result.runs.map(({ id }) => id));
  for (const { id, experiment_id, created_at } of verdicts) {
    if (!removed.has(experiment_id) && (kept.has(experiment_id) || !isOld(created_at))) continue;
    remove(store.path('verdicts', `${id}.json`));
    result.verdicts.push(id);
  }
  if (!dryRun) removeStaleIndexEntries(store);
  return { ...result, kept: kept.size };
}

/** Why a run must stay with an earlier one that stays. */
function reasonToKeep(
  { rejudged, recheck, supersedes = [] }: RunMeta,
  kept: ReadonlyMap<string | null | undefined, RunMeta>,
): string | undefined {
  const tested = kept.get((rejudged ?? recheck)?.for);
  if (tested) return `it holds the ${recheck ? 'recheck' : 'judge check'} of ${tested.name}`;
  const superseded = supersedes.map((id) => kept.get(id)).find(Boolean);
  return superseded && `it supersedes ${superseded.name}, which stays`;
}

/** A journal that was resumed lately is not abandoned, however long ago it was started. */
function lastWritten({ folder, header }: JournalListing): string {
  const calls =
    fs.statSync(path.join(folder, 'calls.jsonl'), { throwIfNoEntry: false })?.mtime.toISOString() ?? '';
  return calls > header.started_at ? calls : header.started_at;
}

/** Takes the journal's lock first, so that it cannot be resumed while it is being removed. */
function removeIfIdle({ folder }: JournalListing): boolean {
  const lock = tryLock(path.join(folder, 'lock'));
  if (lock) removeJournal(folder, () => lock.release());
  return lock !== undefined;
}

/** This also removes the entries that a reader wrote back while an earlier prune was at work. */
function removeStaleIndexEntries(store: Store): void {
  for (const [area, ending] of [
    ['runs', '.parquet'],
    ['verdicts', '.json'],
  ] as const) {
    const entries = store.list(`index/${area}`, '.json');
    const ids = new Set(store.list(area, ending));
    for (const id of entries) if (!ids.has(id)) removeFile(store.path(`index/${area}`, `${id}.json`));
  }
}

function removeFile(file: string): void {
  withFileErrors(file, () => fs.rmSync(file, { force: true }));
}

function sizeOf(file: string): number {
  const stat = fs.statSync(file, { throwIfNoEntry: false });
  return stat?.isFile() ? stat.size : 0;
}

function bytesIn(folder: string): number {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  return names.reduce((sum, name) => sum + sizeOf(path.join(folder, name)), 0);
}
