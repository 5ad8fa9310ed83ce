import { CannotTell, type Level, type Sample } from '../stats/sample.js';
import type { ColumnKind, DriftMethod, DriftScore } from './method.js';
import { andersonTest } from './methods/anderson.js';
import {
  hellingerDistance,
  jensenShannonDistance,
  klDivergence,
  populationStabilityIndex,
} from './methods/binned.js';
import { chiSquaredTest, fisherExactTest, gTest, totalVariationTest, zTest } from './methods/categorical.js';
import { cramerVonMisesTest } from './methods/cramer-von-mises.js';
import { eppsSingletonTest } from './methods/epps-singleton.js';
import { ksTest } from './methods/ks.js';
import { energyDistance, scaledWasserstein, tTest } from './methods/magnitudes.js';
import { mannWhitneyTest } from './methods/mann-whitney.js';
import { univariateMmdTest } from './methods/mmd.js';
import { textDrift, type TextDrift } from './methods/text.js';

type Score<Input> = (experiment: Input, baseline: Input, seed: number) => number;
type Options = Parameters<DriftMethod['compute']>[2];
type Shared = Omit<DriftMethod, 'name'>;

/** Every built-in drift method. Each is a statistic too. */
export const DRIFT_METHODS: readonly DriftMethod[] = [
  {
    name: 'ks',
    help: 'The p-value of the Kolmogorov-Smirnov test. It is exact up to 10,000 values a side, or where one side has at most 50.',
    ...numericTest('Kolmogorov-Smirnov', ksTest),
  },
  {
    name: 'anderson',
    help: 'The p-value of the Anderson-Darling test with midranks, held between 0.001 and 0.25. It needs 4 values in all.',
    ...numericTest('Anderson-Darling', andersonTest),
    floor: 0.001,
  },
  {
    name: 'cramer_von_mises',
    help: 'The p-value of the Cramér-von Mises test, exact up to 20 values a side. It needs 2 values a side.',
    ...numericTest('Cramér-von Mises', cramerVonMisesTest, 2),
  },
  {
    name: 'mannw',
    help: 'The two-sided p-value of the Mann-Whitney test. It is exact where a side has at most 8 values and none are tied.',
    ...numericTest('Mann-Whitney', mannWhitneyTest),
  },
  {
    name: 't_test',
    help: "The p-value of Student's t-test with pooled variance. It needs 3 values in all, and no infinite one.",
    ...numericTest('t-test', tTest),
  },
  {
    name: 'es',
    help: 'The p-value of the Epps-Singleton test. It needs 5 values a side, none infinite, an interquartile range above 0, and enough distinct values.',
    ...numericTest('Epps-Singleton', eppsSingletonTest, 5),
  },
  {
    name: 'empirical_mmd',
    help: 'The p-value of the maximum mean discrepancy, by 499 permutations, so never below 0.002. It needs 2 values a side, none infinite, and uses at most 500.',
    ...numericTest('maximum mean discrepancy', univariateMmdTest, 2),
    slow: true,
    floor: 0.002,
  },
  {
    name: 'chisquare',
    help: "The p-value of Pearson's χ² test on the 2 × k table, uncorrected.",
    ...categoricalTest('chi-squared', chiSquaredTest),
  },
  {
    name: 'z',
    help: 'The p-value of the pooled z-test, for a column of at most two distinct values.',
    ...categoricalTest('z-test', zTest),
  },
  {
    name: 'fisher_exact',
    help: "The p-value of Fisher's exact test, for a column of at most two distinct values.",
    ...categoricalTest('Fisher exact', fisherExactTest),
  },
  {
    name: 'g_test',
    help: 'The p-value of the likelihood ratio on the 2 × k table. With many thin levels it uses 999 permutations, so p is at least 0.001, and above 200 levels at most 5,000 rows a side.',
    aliases: ['g-test'],
    ...categoricalTest('G-test', gTest),
    slow: true,
    floor: 0.001,
  },
  totalVariation(),
  {
    name: 'wasserstein',
    help: "The Wasserstein distance over the baseline's population standard deviation, which counts as at least 0.001. It takes no infinite value.",
    ...numericDistance('the scaled Wasserstein distance', scaledWasserstein),
  },
  {
    name: 'ed',
    help: "The energy distance, which grows with the root of the column's unit. It takes no infinite value.",
    ...numericDistance('the energy distance', energyDistance),
  },
  {
    name: 'psi',
    help: 'The population stability index, over bins.',
    ...distance('the population stability index', populationStabilityIndex),
  },
  {
    name: 'kl_div',
    help: 'The Kullback-Leibler divergence KL(baseline ‖ experiment), over bins.',
    ...distance('the Kullback-Leibler divergence', klDivergence),
  },
  {
    name: 'jensenshannon',
    help: 'The Jensen-Shannon distance over bins, with the natural logarithm.',
    ...distance('the Jensen-Shannon distance', jensenShannonDistance),
  },
  {
    name: 'hellinger',
    help: 'The Hellinger distance over bins.',
    ...distance('the Hellinger distance', hellingerDistance),
  },
  {
    name: 'perc_text_content_drift',
    help: 'The held-out ROC AUC of a text classifier. Its threshold is no AUC, but the percentile of chance that the AUC must exceed. It needs 10 texts a side, and uses at most 2,500, and 20,000 characters of each.',
    ...textClassifier(0.95, textAucAboveChance),
  },
  {
    name: 'abs_text_content_drift',
    help: 'The held-out ROC AUC of a text classifier, held against a fixed threshold. It needs 10 texts a side, and uses at most 2,500, and 20,000 characters of each.',
    ...textClassifier(0.55, textAuc),
  },
];

export function findDriftMethod(name: string, methods: readonly DriftMethod[]): DriftMethod | undefined {
  return methods.find((method) => method.name === name || method.aliases?.includes(name));
}

/** Above this many values on the smaller side, a test finds changes too small to matter. */
const LARGE = 1000;
/** Numbers with no more distinct values than this, on both sides together, are treated as categories. */
const FEW_VALUES = 5;

const builtIn = (name: string): DriftMethod => findDriftMethod(name, DRIFT_METHODS)!;

/** Evidently's choice, but by the smaller side: on few rows a distance reaches its threshold by chance. */
export function defaultDriftMethod(
  kind: ColumnKind,
  experiment: Sample,
  baseline: Sample,
  permutations?: number,
): DriftMethod {
  if (Math.min(experiment.size, baseline.size) <= LARGE)
    return defaultTest(kind, experiment, baseline, permutations);
  if (kind === 'text') return builtIn('abs_text_content_drift');
  return builtIn(
    kind === 'numerical' && levelCount(experiment, baseline) > FEW_VALUES ? 'wasserstein' : 'jensenshannon',
  );
}

/** The default among the methods that have a p-value. */
export function defaultTest(
  kind: ColumnKind,
  experiment: Sample,
  baseline: Sample,
  permutations?: number,
): DriftMethod {
  if (kind === 'text') return builtIn('perc_text_content_drift');
  const levels = levelCount(experiment, baseline);
  if (kind === 'numerical' && levels > FEW_VALUES) return builtIn('ks');
  if (hasTinyExpectedCount(experiment, baseline)) return totalVariation(permutations);
  return builtIn(levels > 2 ? 'chisquare' : 'z');
}

/** Infinity where one side alone has more than a few, which spares counting a continuous column. */
function levelCount(a: Sample, b: Sample): number {
  if (Math.max(a.distinct, b.distinct) > FEW_VALUES) return Infinity;
  return new Set([...a.counts.keys(), ...b.counts.keys()]).size;
}

/** One row in a cell that expects next to none would give a chi-squared p that is far too low. */
function hasTinyExpectedCount(a: Sample, b: Sample): boolean {
  const share = Math.min(a.size, b.size) / (a.size + b.size);
  const rare = (level: Level): boolean =>
    ((a.counts.get(level) ?? 0) + (b.counts.get(level) ?? 0)) * share < 0.2;
  return [...a.counts.keys(), ...b.counts.keys()].some(rare);
}

/** What every method on numbers or levels asks of its samples, and of its result. */
function checked(score: Score<Sample>): DriftMethod['compute'] {
  return (experiment, baseline, { seed }) => {
    experiment.require(1);
    baseline.require(1);
    if (experiment.numeric !== baseline.numeric)
      throw new CannotTell('one side is text and the other numbers');
    const value = score(experiment, baseline, seed);
    if (!Number.isFinite(value)) throw new CannotTell('the values are too far apart to compute with');
    return value;
  };
}

function numericTest(test: string, pValue: Score<Float64Array>, leastRows = 1): Shared {
  const score: Score<Sample> = (experiment, baseline, seed) => {
    const [a, b] = [experiment.sorted, baseline.sorted];
    if (a[0] === b.at(-1) && b[0] === a.at(-1)) return 1;
    experiment.require(leastRows);
    baseline.require(leastRows);
    return pValue(a, b, seed);
  };
  return { ...categoricalTest(test, score), kinds: ['numerical'] };
}

function categoricalTest(test: string, pValue: Score<Sample>): Shared {
  const description = `the ${test} p-value`;
  return { description, kinds: ['categorical'], gives: 'p_value', threshold: 0.05, compute: checked(pValue) };
}

function totalVariation(permutations = 999): DriftMethod {
  const test: Score<Sample> = (a, b, seed) => totalVariationTest(a, b, seed, permutations);
  return {
    name: 'TVD',
    help: 'The p-value of the total variation distance, by 999 permutations, so never below 0.001. Above 200 levels it uses at most 5,000 rows a side.',
    ...categoricalTest('total variation', test),
    slow: true,
    floor: 1 / (1 + permutations),
  };
}

function distance(description: string, score: Score<Sample>): Shared {
  const kinds = ['numerical', 'categorical'] as const;
  return { description, kinds, gives: 'distance', threshold: 0.1, compute: checked(score) };
}

function numericDistance(description: string, score: Score<Float64Array>): Shared {
  return { ...distance(description, (a, b, seed) => score(a.sorted, b.sorted, seed)), kinds: ['numerical'] };
}

function textClassifier(threshold: number, compute: DriftMethod['compute']): Shared {
  const description = "a text classifier's ROC AUC";
  return { description, kinds: ['text'], gives: 'roc_auc', threshold, slow: true, compute };
}

function textAucAboveChance(experiment: Sample, baseline: Sample, { seed, threshold }: Options): DriftScore {
  if (!(threshold > 0 && threshold < 1))
    throw new CannotTell(`the threshold is a percentile of chance between 0 and 1, not ${threshold}`);
  const { auc, chance, pValue, evidence } = classify(experiment, baseline, seed);
  return { score: auc, threshold: chance(threshold), pValue, evidence };
}

function textAuc(experiment: Sample, baseline: Sample, { seed }: Options): DriftScore {
  const { auc, pValue, evidence } = classify(experiment, baseline, seed);
  return { score: auc, pValue, evidence };
}

function classify(experiment: Sample, baseline: Sample, seed: number): TextDrift {
  experiment.require(1);
  baseline.require(1);
  if (experiment.values instanceof Float64Array || baseline.values instanceof Float64Array)
    throw new CannotTell('the values are numbers, not text');
  return textDrift(experiment.values, baseline.values, seed);
}
