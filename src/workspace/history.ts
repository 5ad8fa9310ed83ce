import { InputError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { withComparableMeans } from '../query/descriptors/comparable.js';
import { regularRuns } from '../store/run-meta.js';
import type { Cause, TestStatus, VerdictStatus } from '../store/verdict.js';
import { verdictsByRun } from '../store/verdicts.js';
import type { Workspace, WorkspaceOptions } from './workspace.js';

export interface Night {
  id: string;
  name: string;
  closed_at: string;
  app: string | null;
  meta: Record<string, string>;
  rows: number;
  cost: number | null;
  /** It is in today's baseline. */
  baseline: boolean;
  /** Null for a run that was never tested. */
  verdict: { id: string; status: VerdictStatus; cause?: Cause } | null;
  /** By the test's name. */
  tests: Record<string, TestStatus>;
  /** By the column's name, for every numeric column. */
  means: Record<string, number | null>;
}

export interface History {
  /** Oldest first. */
  nights: Night[];
  /** With those beyond the limit. */
  total: number;
  /** Every test and every metric that one of the nights has. */
  tests: string[];
  metrics: string[];
}

export interface ListOptions extends WorkspaceOptions {
  /** Only the latest so many. */
  limit?: number;
  /** Only runs whose `--meta` has all of these. */
  meta?: Record<string, string>;
}

export function hasMeta(run: { meta: Record<string, string> }, wanted: Record<string, string> = {}): boolean {
  return Object.entries(wanted).every(([key, value]) => run.meta[key] === value);
}

export interface HistoryOptions extends ListOptions {
  /** Only this app's runs. */
  app?: string;
  /** The columns to follow. Default: those named `*_score`. */
  columns?: readonly string[];
  /** End with the run of this id. */
  until?: string;
}

/** Tests and metrics night by night. It reads only the store's index, never a row. */
export async function historyOf(workspace: Workspace, options: HistoryOptions = {}): Promise<History> {
  const catalog = await workspace.catalog();
  const verdicts = await verdictsByRun(workspace.store);
  const baseline = catalog.baselineIds();
  const end = catalog.runs.findIndex(({ id }) => id === options.until) + 1 || Infinity;
  const runs = regularRuns(catalog.runs.slice(0, end)).filter(
    (run) => hasMeta(run, options.meta) && (options.app === undefined || run.app?.name === options.app),
  );
  const shown = withComparableMeans(runs.slice(-(options.limit ?? Infinity)), workspace.notice);
  const nights = shown.map(({ id, name, closed_at, app, meta, rows, usage, means }): Night => {
    const verdict = verdicts.get(id);
    return {
      id,
      name,
      closed_at,
      app: app?.name ?? null,
      meta,
      rows,
      cost: usage?.cost ?? null,
      baseline: baseline.has(id),
      verdict: verdict ? { id: verdict.id, status: verdict.status, cause: verdict.cause } : null,
      tests: Object.fromEntries(verdict?.tests.map((test) => [test.name, test.status]) ?? []),
      means,
    };
  });
  const names = (part: 'tests' | 'means'): string[] => [
    ...new Set(nights.toReversed().flatMap((night) => Object.keys(night[part]))),
  ];
  const numeric = names('means');
  const stray = options.columns?.find((name) => nights.length > 0 && !numeric.includes(name));
  if (stray !== undefined)
    throw new InputError({
      place: '--columns',
      problem: `no run has a numeric column "${stray}"`,
      remedy: suggest(stray, numeric, 'columns'),
    });
  const scores = numeric.filter((name) => /_score$/i.test(name));
  return {
    nights,
    total: runs.length,
    tests: names('tests'),
    metrics: [...(options.columns ?? (scores.length > 0 ? scores : numeric))],
  };
}
