import path from 'node:path';
import { InputError } from '../base/errors.js';
import type { Config } from '../config/schema.js';
import { baselineHistory, type BaselineMember, memberName, movingMember, neededIds } from './baseline.js';
import type { Catalog } from './catalog.js';
import type { JournalHeader } from './journal.js';
import { isSideJob } from './run-meta.js';

/** The ids of the runs that the baseline and these journals need, each with the reason. */
export function runsInUse(
  catalog: Catalog,
  journals: readonly JournalHeader[],
  anchor: Config['anchor'],
): Map<string, string> {
  const reasons = new Map<string, string>();
  const need = (ids: readonly (string | undefined)[], reason: string): void => {
    for (const id of ids) if (id !== undefined && !reasons.has(id)) reasons.set(id, reason);
  };
  const history = baselineHistory(catalog.store);
  const current = history.at(-1)?.members ?? [];
  for (const member of current)
    need(
      neededIds(member, catalog),
      member.kind === 'run' ? 'it is the baseline' : `the baseline ${memberName(member)} needs it`,
    );
  if (catalog.baselineMoves() || typeof anchor === 'string')
    need(
      [typeof anchor === 'string' ? storedId(catalog, anchor) : catalog.anchor(anchor)?.stored?.id],
      'it is the anchor',
    );

  for (const header of journals) {
    const stored = catalog.runs.find(({ id }) => id === header.id);
    const references = header.testing?.baselines?.length ? header.testing.baselines : ['baseline'];
    const against = (snapshot: Catalog, setting: readonly BaselineMember[]): string[] =>
      references.flatMap((reference) => {
        const moving = movingMember(reference);
        if (!moving && reference !== 'baseline') return storedId(snapshot, reference) ?? [];
        return (moving ? [moving] : setting).flatMap((member) => neededIds(member, snapshot, stored));
      });
    const unfinished = `the unfinished run ${header.name}`;
    if (!header.no_test && !isSideJob(header) && !header.tournament) {
      const then = history.findLast(({ set_at }) => set_at <= header.started_at)?.members ?? [];
      need(against(catalog.asOf(header.started_at), then), `${unfinished} was started against it`);
      need(against(catalog, current), `${unfinished} would be resumed against it`);
    }
    const summaries = header.summaries_file && path.basename(header.summaries_file, '.parquet');
    const tournamentRuns = catalog.runs.filter(
      ({ tournament }) => tournament && tournament === header.tournament,
    );
    need(
      [summaries, header.rejudged?.of, header.rejudged?.for, ...tournamentRuns.map(({ id }) => id)],
      `${unfinished} needs it`,
    );
    need([header.id], 'its journal can still be resumed');
  }
  return reasons;
}

function storedId(catalog: Catalog, reference: string): string | undefined {
  try {
    const { stored, file } = catalog.find(reference);
    return (
      stored?.id ?? (path.dirname(file) === catalog.store.path('runs') ? path.parse(file).name : undefined)
    );
  } catch (error) {
    // A run that cannot be found needs no protection from pruning.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
