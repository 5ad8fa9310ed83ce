// An automatic baseline that `--limit` cut short gives way to a larger run of the same app.
import { formatInteger, plural } from '../base/format.js';
import { currentBaseline, isAutomatic } from '../store/baseline.js';
import type { Catalog } from '../store/catalog.js';
import { regularRuns, type RunMeta, unfitAsBaseline } from '../store/run-meta.js';

/** The share of the experiment's scored rows that the gate must have been able to compare. */
export const LEAST_PAIRED = 0.5;

/** A night of the project, stored or yet to be made. */
export interface Successor {
  app: string | undefined;
  limit: number | undefined;
  /** Undefined where it is yet to be made. */
  closed_at?: string;
}

export interface Outgrown {
  /** The successor takes their place if it passes. */
  runs: RunMeta[];
  /** They have too few of its documents to vouch for it, so it is not tested against them. */
  skipped: boolean;
  note: string;
}

export function asSuccessor(run: RunMeta | undefined, { runs }: Catalog): Successor | undefined {
  if (run?.origin !== 'pipeline' || unfitAsBaseline(run) || !regularRuns(runs).includes(run))
    return undefined;
  return { app: run.app?.name, limit: run.limited_from && run.rows, closed_at: run.closed_at };
}

export function outgrownBy(
  catalog: Catalog,
  { app, limit = Infinity, closed_at }: Successor,
): Outgrown | undefined {
  if (!isAutomatic(currentBaseline(catalog.store))) return undefined;
  const runs = catalog.baselines(undefined).map(({ stored }) => stored!);
  const { name, rows, limited_from: all } = runs[0]!;
  const precedes = (run: RunMeta): boolean =>
    run.limited_from !== undefined && run.app?.name === app && (!closed_at || run.closed_at < closed_at);
  if (all === undefined || !runs.every(precedes)) return undefined;
  const skipped = rows < LEAST_PAIRED * Math.min(limit, all);
  if (limit < all && !skipped) return undefined;
  const tested = skipped ? 'was not tested against it' : 'was tested on those alone';
  const note = `The baseline ${name} had only ${formatInteger(rows)} of ${plural(all, 'document')} (--limit), so this run ${tested}.`;
  return { runs, skipped, note };
}
