import { plural } from '../../base/format.js';
import { paragraphs, wrap } from './layout.js';
import type { Style } from './style.js';

/** What a push or pull copied, or in a dry run would copy. */
export interface SyncResult {
  direction: 'push' | 'pull';
  remote: string;
  dry_run: boolean;
  /** Ids. */
  runs: string[];
  verdicts: string[];
  baselines: string[];
  bytes: number;
  /** How many files were compared, and are the same on both sides. */
  already_there: number;
  /** The rule that now holds on the receiving side; null where its baseline has not changed. */
  new_baseline: string[] | null;
}

export function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return power === 0 ? plural(bytes, 'byte') : `${(bytes / 1000 ** power).toFixed(1)} ${'kMG'[power - 1]}B`;
}

export function renderSync(result: SyncResult, style: Style): string {
  const { direction, remote, dry_run, runs, verdicts, baselines, already_there, new_baseline } = result;
  const pushing = direction === 'push';
  const place = `${pushing ? 'to' : 'from'} ${remote}`;
  const verb = dry_run ? `Would ${direction}` : pushing ? 'Pushed' : 'Pulled';
  const what = `${plural(runs.length, 'run')}, ${plural(verdicts.length, 'verdict')} and ${plural(baselines.length, 'baseline setting')}`;
  const lines = [
    runs.length + verdicts.length + baselines.length > 0
      ? `${verb} ${what} (${size(result.bytes)}) ${place}.`
      : `Nothing to ${direction} ${place}.`,
    already_there > 0 && `Both sides had ${plural(already_there, 'file')} already.`,
    new_baseline &&
      `The ${pushing ? 'bucket' : 'store'}'s baseline ${dry_run ? 'would be' : 'is now'} ${new_baseline.join(', ')}.`,
  ];
  return paragraphs(lines.flatMap((line) => (line ? wrap(line, style.width) : [])));
}
