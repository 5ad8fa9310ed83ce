import type { RunList } from '../report/views.js';
import { type JournalHeader, listJournals } from '../store/journal.js';
import { verdictsByRun } from '../store/verdicts.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';

export interface ListOptions extends WorkspaceOptions {
  /** Only the latest so many. */
  limit?: number;
  /** Only runs whose `--meta` has all of these. */
  meta?: Record<string, string>;
}

export function hasMeta(run: { meta: Record<string, string> }, wanted: Record<string, string> = {}): boolean {
  return Object.entries(wanted).every(([key, value]) => run.meta[key] === value);
}

/** Newest first. */
export async function listStoredRuns(options: ListOptions = {}): Promise<RunList> {
  const workspace = new Workspace(options);
  const catalog = await workspace.catalog();
  const verdicts = await verdictsByRun(workspace.store);
  const baseline = catalog.baselineIds();
  const runs = catalog.runs.filter((run) => hasMeta(run, options.meta)).reverse();
  return {
    total: runs.length,
    runs: runs.slice(0, options.limit).map((run) => ({
      ...run,
      verdict: verdicts.get(run.id)?.status ?? null,
      baseline: baseline.has(run.id),
    })),
    unfinished: listJournals(workspace.store)
      .filter(({ closed }) => !closed)
      .map(({ header, running }) => ({
        id: header.id,
        name: header.name,
        started_at: header.started_at,
        running,
        advice: howToResume(workspace, header),
      }))
      .reverse(),
  };
}

export function howToResume(
  workspace: Workspace,
  { rejudged, tournament, queued, name }: JournalHeader,
): string {
  if (rejudged) return 'The same judge check, made again within 12 hours, goes on from there.';
  return `Go on with: ${workspace.command(...(tournament ? ['tournament', '--resume'] : ['run', '--resume', name, ...(queued ? ['--queue', 'URL'] : [])]))}`;
}
