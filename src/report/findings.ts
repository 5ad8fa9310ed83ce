import { formatInteger } from '../base/format.js';
import { formatFixed, percent } from './numbers.js';
import type { ColumnComparison } from './views.js';

export function isSignificant({ interval }: ColumnComparison): boolean {
  return interval !== null && (interval[0] > 0 || interval[1] < 0);
}

/** "fluency got worse, from 4.50 to 3.20 (lower in 52 rows, higher in 3)." */
export function finding(column: ColumnComparison): string {
  const {
    name,
    level,
    change,
    greater_is_better: direction,
    baseline_mean: from,
    experiment_mean: to,
    higher,
    lower,
  } = column;
  const moved = change > 0 ? 'rose' : 'fell';
  if (level !== undefined)
    return `The share of rows with ${name} "${level}" ${moved} from ${percent(from)} to ${percent(to)}.`;
  const verb = direction === null ? moved : change > 0 === direction ? 'got better,' : 'got worse,';
  const rows = higher === undefined ? '' : ` (${formatInteger(lower!)} down, ${formatInteger(higher)} up)`;
  return `${name} ${verb} from ${formatFixed(from)} to ${formatFixed(to)}${rows}.`;
}
