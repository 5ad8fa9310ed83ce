import { formatMinute, plural } from '../../base/format.js';
import { paragraphs, table, wrap } from './layout.js';
import type { Style } from './style.js';
import { size } from './sync.js';

export interface PrunedItem {
  id: string;
  name: string;
  /** When a run was closed, or a journal last written to. */
  time: string;
}

/** What `prune` removed, or in a dry run would remove. */
export interface PruneResult {
  dry_run: boolean;
  /** Oldest first. */
  runs: PrunedItem[];
  journals: PrunedItem[];
  /** Ids. */
  verdicts: string[];
  bytes: number;
  /** Runs that are old enough to remove, but still in use. */
  spared: (PrunedItem & { kind: 'run' | 'journal'; reason: string })[];
  /** How many runs are left, the spared ones too. */
  kept: number;
}

export function renderPrune(result: PruneResult, style: Style): string {
  const { dry_run, runs, journals, verdicts, spared, kept } = result;
  const verb = dry_run ? 'Would remove' : 'Removed';
  const rows = [
    ...runs,
    ...journals.map((journal) => ({ ...journal, name: `${journal.name} (journal)` })),
  ].map(({ name, id, time }) => [name, id.slice(0, 6), formatMinute(time)]);
  const what = `${plural(runs.length, 'run')}, ${plural(verdicts.length, 'verdict')} and ${plural(journals.length, 'journal')}`;
  const summary =
    rows.length + verdicts.length > 0 ? `${verb} ${what} (${size(result.bytes)}).` : 'Nothing to remove.';
  const columns = [{ title: verb.toLowerCase(), shrinksTo: 20 }, { title: 'id' }, { title: 'time (UTC)' }];
  return paragraphs(
    rows.length > 0 ? table(columns, rows, style) : [],
    spared.flatMap(({ kind, name, reason }) =>
      wrap(`Spared ${kind === 'journal' ? 'the journal of ' : ''}${name}: ${reason}.`, style.width),
    ),
    wrap(`${summary} That leaves ${plural(kept, 'run')}.`, style.width),
  );
}
