import * as z from 'zod';
import { roundingErrorOf } from '../../base/rounding.js';
import { CannotTell, type Sample } from '../../stats/sample.js';
import type { Value } from '../assertions.js';
import { NO_PARAMS, type SampleStatistic, sampleStatistic } from './statistic.js';

interface Summary<Params> extends Omit<SampleStatistic<Params>, 'inputs' | 'compute' | 'roundingError'> {
  /** Set where the value grows with the number of rows: several runs are then averaged, not pooled. */
  perRun?: boolean;
  of(sample: Sample, params: Params): Value;
  /** The rounding error that the summary inherits from the values. Counts and shares have none. */
  inheritedError?(sample: Sample, params: Params): number;
}

/** A summary of one sample, with its `diff_` and `abs_diff_` forms. */
function withDifferences<Params>(summary: Summary<Params>): SampleStatistic[] {
  const of = (sample: Sample, params: Params): Value => {
    if (!summary.perRun || sample.parts.length === 0) return summary.of(sample, params);
    if (summary.givesInputType && !sample.numeric) return summary.of(sample, params);
    return (
      sample.parts.reduce((sum, part) => sum + Number(summary.of(part, params)), 0) / sample.parts.length
    );
  };
  const errorOf = (sample: Sample, params: Params): number => {
    const runs = summary.perRun && sample.parts.length > 0 ? sample.parts : [sample];
    const errors = runs.map((run) => summary.inheritedError?.(run, params) ?? 0);
    return Math.max(...errors) + roundingErrorOf(Number(of(sample, params)));
  };
  const roundingError = (samples: readonly Sample[], params: Params): number =>
    samples.reduce((total, sample) => total + errorOf(sample, params), 0);
  const difference = (prefix: string, words: string, finish: (gap: number) => number): SampleStatistic =>
    sampleStatistic({
      ...summary,
      name: `${prefix}_${summary.name}`,
      describe: (params) => `${words} in ${summary.describe(params)}`,
      help: `Gives ${words} in \`${summary.name}\`: the first input's minus the second's.`,
      inputs: 2,
      takes: summary.givesInputType ? 'number' : summary.takes,
      roundingError,
      compute: ([first, second], params) => finish(Number(of(first!, params)) - Number(of(second!, params))),
    });
  return [
    sampleStatistic({
      ...summary,
      inputs: 1,
      roundingError,
      compute: ([sample], params) => of(sample!, params),
    }),
    difference('diff', 'the difference', (gap) => gap),
    difference('abs_diff', 'the absolute difference', Math.abs),
  ];
}

function withoutParams(
  name: string,
  words: string,
  of: (sample: Sample) => Value,
  rest: Partial<Summary<object>> = {},
): SampleStatistic[] {
  return withDifferences<object>({
    name,
    describe: () => words,
    takes: 'number',
    params: NO_PARAMS,
    of,
    ...rest,
  });
}

function quantile(
  name: string,
  words: string,
  p: number,
  rest: Partial<Summary<object>> = {},
): SampleStatistic[] {
  return withoutParams(name, words, (sample) => sample.quantile(p), {
    ...rest,
    inheritedError: (sample) => sample.quantileError(p),
  });
}

function modeError(sample: Sample): number {
  const mode = Number(sample.mode());
  return sample.largestError(mode, mode);
}

const categoryParams = z.strictObject({
  category: z.union([z.string(), z.number(), z.boolean()]).describe('The value to count.'),
});
type CategoryParams = z.infer<typeof categoryParams>;

/** "5" and "true" name the same levels as 5 and true. */
function asNumber(category: CategoryParams['category']): number {
  return category === 'true' || category === 'false'
    ? Number(category === 'true')
    : category === ''
      ? NaN
      : Number(category);
}

function categoryCount(sample: Sample, { category }: CategoryParams): number {
  return sample.counts.get(sample.numeric ? asNumber(category) : String(category)) ?? 0;
}

const category = {
  takes: 'any',
  params: categoryParams,
  mismatch: (params: CategoryParams, type: string) =>
    type === 'number' && Number.isNaN(asNumber(params.category))
      ? `the input holds numbers, so it never equals "${params.category}"`
      : undefined,
} as const;

function scalar(sample: Sample): Value {
  sample.require(1);
  if (sample.distinct > 1)
    throw new CannotTell(`a scalar has one value for the whole run, and this has ${sample.distinct}`);
  return sample.mode();
}

export const SUMMARIES: SampleStatistic[] = [
  withoutParams('mean', 'the mean', (sample) => sample.mean(), {
    inheritedError: (sample) => sample.sumError() / sample.size,
  }),
  quantile('median', 'the median', 0.5),
  withDifferences({
    name: 'percentile',
    describe: ({ percentage }) => `percentile ${Number((percentage * 100).toPrecision(10))}`,
    help: 'A percentile, by linear interpolation.',
    takes: 'number',
    params: z.strictObject({
      percentage: z.number().min(0).max(1).describe('Which percentile, as a share: 0.95 is the 95th.'),
    }),
    of: (sample, { percentage }) => sample.quantile(percentage),
    inheritedError: (sample, { percentage }) => sample.quantileError(percentage),
  }),
  quantile('min', 'the minimum', 0, { perRun: true }),
  quantile('max', 'the maximum', 1, { perRun: true }),
  withoutParams('sum', 'the sum', (sample) => sample.sum(), {
    perRun: true,
    inheritedError: (sample) => sample.sumError(),
  }),
  withoutParams('std', 'the standard deviation', (sample) => sample.std(), {
    help: 'The sample standard deviation, with n − 1.',
    inheritedError: (sample) => sample.stdError(),
  }),
  withoutParams('mode', 'the most frequent value', (sample) => sample.mode(), {
    help: 'The most frequent value; on a tie, the smallest.',
    takes: 'any',
    givesInputType: true,
    inheritedError: modeError,
  }),
  withoutParams('count', 'the number of values', (sample) => sample.size, {
    help: 'The number of values that are not null. It is 0 where a filter is false for every row.',
    takes: 'any',
    perRun: true,
    answersWithout: 'rows',
  }),
  withoutParams('null_count', 'the number of nulls', (sample) => sample.nulls, {
    help: 'The number of nulls. It is 0 where a filter is false for every row.',
    takes: 'any',
    perRun: true,
    answersWithout: 'both',
  }),
  withoutParams('null_share', 'the share of nulls', ({ nulls, size }) => nulls / (nulls + size), {
    takes: 'any',
    most: 1,
    answersWithout: 'values',
  }),
  withoutParams('distinct_count', 'the number of distinct values', (sample) => sample.distinct, {
    takes: 'any',
    perRun: true,
  }),
  withDifferences({
    ...category,
    name: 'category_count',
    help: 'The number of values that equal `category`.',
    describe: (params) => `the count of ${JSON.stringify(params.category)}`,
    perRun: true,
    of: categoryCount,
  }),
  withDifferences({
    ...category,
    name: 'category_share',
    help: 'The share of values that equal `category`.',
    most: 1,
    describe: (params) => `the share of ${JSON.stringify(params.category)}`,
    of: (sample, params) => categoryCount(sample, params) / sample.size,
  }),
  withoutParams('scalar', 'the value', scalar, {
    help: 'The one value that the input has for the whole run.',
    takes: 'any',
    givesInputType: true,
    inheritedError: modeError,
    perRun: true,
  }),
].flat();
