import { nearest } from '../../base/suggest.js';
import { DRIFT_METHODS } from '../../drift/method-table.js';
import { cramersV } from '../../stats/contingency.js';
import { ksDistance } from '../../stats/ecdf.js';
import { regressionGate } from '../gate/gate.js';
import { QUALITY_STATISTICS } from './data-quality.js';
import { DATASET_STATISTICS, driftStatistic } from './drift.js';
import { NO_PARAMS, sampleStatistic, type Statistic } from './statistic.js';
import { SUMMARIES } from './summaries.js';

/** Every statistic that a test can name. Validation, help and evaluation all read this one table. */
export const STATISTICS: readonly Statistic[] = [
  ...SUMMARIES,
  sampleStatistic({
    name: 'scaled_ks_stat',
    describe: () => 'the Kolmogorov-Smirnov distance',
    help: 'The Kolmogorov-Smirnov distance D: an effect size from 0 to 1, not a p-value.',
    inputs: 2,
    takes: 'number',
    most: 1,
    params: NO_PARAMS,
    compute: ([first, second]) => ksDistance(first!.sorted, second!.sorted),
  }),
  sampleStatistic({
    name: 'scaled_chi2_stat',
    describe: () => "Cramér's V",
    help: "Cramér's V of the 2 × k table, √(χ² / N), uncorrected: an effect size from 0 to 1, not a p-value.",
    inputs: 2,
    takes: 'any',
    most: 1,
    params: NO_PARAMS,
    compute: ([first, second]) => cramersV(first!, second!),
  }),
  ...DRIFT_METHODS.flatMap((method) =>
    [method.name, ...(method.aliases ?? [])].map((name) => driftStatistic({ ...method, name })),
  ),
  ...DATASET_STATISTICS,
  ...QUALITY_STATISTICS,
  regressionGate,
];

/** A remedy for an unknown name. The `diff_` forms are named once, to keep it readable. */
export function knownStatistics(name: string, statistics: readonly Statistic[]): string {
  const names = statistics.map((statistic) => statistic.name);
  const summaries = names.filter((known) => names.includes(`diff_${known}`));
  const others = names.filter((known) => !summaries.includes(known.replace(/^(abs_)?diff_/, '')));
  const guess = nearest(name, names);
  return (
    `${guess ? `Did you mean "${guess}"? ` : ''}Known statistics: ${summaries.join(', ')}; ` +
    `diff_ and abs_diff_ of each of those (diff_mean, abs_diff_median, ...); ${others.join(', ')}.`
  );
}
