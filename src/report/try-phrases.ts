import { formatInteger, plural } from '../base/format.js';
import { dropOf } from '../suite/gate/changes.js';
import type { Expense, TryResult } from '../try/result.js';
import { formatCost, formatNumber, percent } from './numbers.js';
import { usageLine } from './phrases.js';
import { whatChangedSentence } from './what-changed.js';

/** Beyond this many documents, the number says only that the change is tiny. */
const MANY_DOCUMENTS = 100_000;

/** The colour and mark of each result. */
export const TRY_TONES = {
  better: 'passed',
  worse: 'failed',
  mixed: 'failed',
  unclear: 'inconclusive',
} as const;

/** What was tried, and what the result rests on. */
export function trySentences(tried: TryResult): string[] {
  const changed = whatChangedSentence({ ...tried, tests: [] });
  const same = !tried.differences.some(({ kind }) => kind === 'app');
  return [changed ?? (same ? "The app's settings are those of the baseline." : []), evidence(tried)].flat();
}

export function tryFacts({ rows, usage }: TryResult): string[] {
  const unscored = rows.unscored > 0 ? `, ${formatInteger(rows.unscored)} unscored` : '';
  return [`${plural(rows.total, 'row')}${unscored}`, usageLine(usage) ?? []].flat();
}

function evidence({ result, p, alpha, columns, documents_needed: needed }: TryResult): string[] {
  if (result === 'unclear') {
    if (Math.min(p.better, p.worse) <= alpha)
      return ['The scores differ, but that cannot be put down to the variant.'];
    if (needed === null)
      return columns.every(({ change }) => change === 0) ? ['No mean score moved at all.'] : [];
    const count =
      needed > MANY_DOCUMENTS
        ? `over ${formatInteger(MANY_DOCUMENTS)}`
        : `about ${formatInteger(roundedUp(needed))}`;
    return [
      `Noise could explain every change (p = ${formatNumber(Math.min(p.worse, p.better))}). If the clearest one is real, it would take ${count} documents to show it.`,
    ];
  }
  return (['better', 'worse'] as const)
    .filter((way) => p[way] <= alpha)
    .map((way) => {
      const alone = columns.filter(
        (column) => column.adjusted_p <= alpha && dropOf(column) > 0 === (way === 'worse'),
      );
      const where = alone.length > 0 ? `in ${plural(alone.length, 'metric')}` : 'in the metrics together';
      return `It is ${way} beyond noise ${where} (p = ${formatNumber(p[way])}).`;
    });
}

/** For each of cost, tokens and latency: its name, the baseline's mean, the variant's, and the change. */
export function expenseRows({ cost, tokens, latency_ms }: TryResult): [string, string, string, string][] {
  const row = (
    label: string,
    expense: Expense | null,
    format: (value: number) => string,
  ): [string, string, string, string] => {
    if (!expense) return [label, '-', '-', 'unknown'];
    const { baseline, variant, change, interval } = expense;
    const share = (amount: number): string => percent(Math.abs(amount) / baseline);
    const margin = interval && interval[1] > interval[0] ? ` ±${share((interval[1] - interval[0]) / 2)}` : '';
    const sign = change > 0 ? '+' : '-';
    const moved =
      change === 0 ? 'none' : baseline === 0 ? sign + format(change) : sign + share(change) + margin;
    return [label, format(baseline), format(variant), moved];
  };
  return [
    row('cost', cost, formatCost),
    row('tokens', tokens, formatNumber),
    row('latency (ms)', latency_ms, formatNumber),
  ];
}

/** To two significant digits. */
function roundedUp(count: number): number {
  const step = 10 ** Math.max(0, String(count).length - 2);
  return Math.ceil(count / step) * step;
}
