import { type JournalHeader, listJournals } from '../store/journal.js';
import type { RunMeta } from '../store/run-meta.js';
import type { VerdictStatus } from '../store/verdict.js';
import { verdictsByRun } from '../store/verdicts.js';
import { hasMeta, type ListOptions } from '../workspace/history.js';
import type { Workspace } from '../workspace/workspace.js';

export interface RunList {
  /** With those beyond the limit. */
  total: number;
  runs: (RunMeta & { verdict: VerdictStatus | null; baseline: boolean })[];
  unfinished: { id: string; name: string; started_at: string; running: boolean; advice: string }[];
}

/** Newest first. */
export async function runListOf(workspace: Workspace, options: ListOptions = {}): Promise<RunList> {
  const catalog = await workspace.catalog();
  const verdicts = await verdictsByRun(workspace.store);
  const baseline = catalog.baselineIds();
  const runs = catalog.runs
    .filter((run) => !run.recheck && !run.probe && !run.addition && hasMeta(run, options.meta))
    .reverse();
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
  { rejudged, recheck, probe, tried, addition, tournament, queued, name, app }: JournalHeader,
): string {
  if (rejudged) return 'The same judge check, made again within 12 hours, goes on from there.';
  if (probe) return `The same judge probe of ${probe.of} goes on from there.`;
  if (tried) return 'The same try, made again, goes on from there.';
  if (addition) return `Go on with: ${workspace.command('baseline', 'extend')}`;
  if (workspace.project?.inline || app?.code?.kind === 'function')
    return `Go on with the same call, and the option resume: ${tournament ? 'true' : JSON.stringify(recheck?.for ?? name)}.`;
  return `Go on with: ${workspace.command(...(tournament ? ['tournament', '--resume'] : ['run', '--resume', recheck?.for ?? name, ...(queued ? ['--queue', 'URL'] : [])]))}`;
}
