import { InputError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import type { History, Night } from '../report/views.js';
import { nightsOf } from '../store/run-meta.js';
import { verdictsByRun } from '../store/verdicts.js';
import { hasMeta, type ListOptions } from './runs.js';
import { Workspace } from '../workspace/workspace.js';

export interface HistoryOptions extends ListOptions {
  /** Only this app's runs. */
  app?: string;
  /** The columns to follow. Default: those named `*_score`. */
  columns?: readonly string[];
  /** End with the run of this id. */
  until?: string;
}

/** Tests and metrics night by night. It reads only the store's index, never a row. */
export async function readHistory(options: HistoryOptions = {}): Promise<History> {
  const workspace = new Workspace(options);
  const catalog = await workspace.catalog();
  const verdicts = await verdictsByRun(workspace.store);
  const baseline = catalog.baselineIds();
  const end = catalog.runs.findIndex(({ id }) => id === options.until) + 1 || Infinity;
  const runs = nightsOf(catalog.runs.slice(0, end)).filter(
    (run) => hasMeta(run, options.meta) && (options.app === undefined || run.app?.name === options.app),
  );
  const nights = runs
    .slice(-(options.limit ?? Infinity))
    .map(({ id, name, closed_at, app, meta, rows, usage, means }): Night => {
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
