/** Data quality as statistics for tests. */
import * as z from 'zod';
import { clip } from '../../base/format.js';
import {
  addedColumns,
  changedTypes,
  columnsWithOtherType,
  countOutside,
  duplicateCount,
  isConstant,
  lostColumns,
  newLevels,
  rangeOf,
  runsOf,
} from '../../drift/data-quality.js';
import { isIdName } from '../../drift/kinds.js';
import { requireKnown } from '../../drift/plan.js';
import { RowHashes } from '../../drift/row-hashes.js';
import { hasValue } from '../../drift/run-rows.js';
import type { Frame } from '../../query/frame.js';
import { CannotTell, Sample } from '../../stats/sample.js';
import {
  type Measurement,
  NO_PARAMS,
  type PlanContext,
  runStatistic,
  sampleStatistic,
  type SampleStatistic,
  type Statistic,
} from './statistic.js';

interface CountDefinition<Params> extends Pick<
  SampleStatistic<Params>,
  'name' | 'inputs' | 'takes' | 'params'
> {
  /** To follow "the number of". */
  what: string;
  /** The same, exactly enough for the reference. */
  definition: string;
  count(sample: Sample, baseline: Sample, params: Params): number;
}

/** NAME_count and NAME_share of the first input's values. Several runs are counted one by one and averaged. */
function countAndShare<Params>(counted: CountDefinition<Params>): Statistic[] {
  const { name, what, definition, inputs, takes, params } = counted;
  const total = ([first, second]: readonly Sample[], given: Params): number =>
    runsOf(first!).reduce((sum, run) => sum + counted.count(run, second!, given), 0);
  return [
    sampleStatistic({
      name: `${name}_count`,
      inputs,
      takes,
      params,
      describe: () => `the number of ${what}`,
      help: `The number of ${definition}.`,
      compute: (samples, given) => total(samples, given) / runsOf(samples[0]!).length,
    }),
    sampleStatistic({
      name: `${name}_share`,
      inputs,
      takes,
      params,
      most: 1,
      describe: () => `the share of ${what}`,
      help: `The share of ${definition}.`,
      compute: (samples, given) => total(samples, given) / samples[0]!.size,
    }),
  ];
}

const boundsSchema = z
  .strictObject({
    lower: z.number().optional().describe('The least value that is in bounds. Give this, `upper` or both.'),
    upper: z.number().optional().describe('The greatest value that is in bounds.'),
  })
  .refine(({ lower, upper }) => (lower ?? upper) !== undefined, 'give "lower", "upper" or both')
  .refine(({ lower = -Infinity, upper = Infinity }) => lower <= upper, '"lower" is above "upper"');

const choiceSchema = z.strictObject({
  columns: z
    .array(z.string())
    .min(1)
    .optional()
    .describe("The experiment's columns to look at. Default: all but ids, timestamps and lists."),
  exclude: z.array(z.string()).default([]).describe('Columns to leave out.'),
});

function chosenColumns(
  { columns, exclude }: z.infer<typeof choiceSchema>,
  { experiment, baselines, fault }: PlanContext,
): string[] {
  requireKnown([experiment], columns ?? [], ['columns'], fault);
  requireKnown([experiment, ...baselines], exclude, ['exclude'], fault);
  const usual = experiment.fields
    .filter(
      ({ name, type }) =>
        !experiment.rowId.includes(name) && !isIdName(name) && !/timestamp|_list/.test(type),
    )
    .map(({ name }) => name);
  return [...new Set(columns ?? usual)].filter((name) => !exclude.includes(name));
}

function columnsStatistic(
  name: string,
  words: string,
  measure: (run: Frame, columns: string[]) => Measurement,
): Statistic {
  return runStatistic({
    name,
    describe: () => words,
    inputs: 0,
    params: choiceSchema,
    plan(params, context) {
      const columns = chosenColumns(params, context);
      return {
        columns,
        needsBaseline: false,
        measure({ experiment }) {
          if (columns.length === 0) throw new CannotTell('no column is left to look at');
          return measure(experiment, columns);
        },
      };
    },
  });
}

/** Counts from the runs' schemas, since a frame has only the columns that were read. */
function schemaStatistic(name: string, what: string, find: typeof addedColumns): Statistic {
  return runStatistic({
    name,
    describe: () => `the number of ${what.toLowerCase()}`,
    inputs: 0,
    params: NO_PARAMS,
    plan: (_, shapes) => ({
      columns: [],
      needsBaseline: true,
      measure: () => countWithNote(what, find(shapes)),
    }),
  });
}

function countWithNote(what: string, names: readonly string[]): Measurement {
  return { value: names.length, notes: names.length > 0 ? [`${what}: ${clip(names.join(', '), 400)}.`] : [] };
}

export const QUALITY_STATISTICS: readonly Statistic[] = [
  ...countAndShare({
    name: 'duplicate',
    what: 'repeated values',
    definition: 'values that repeat an earlier one',
    inputs: 1,
    takes: 'any',
    params: NO_PARAMS,
    count: duplicateCount,
  }),
  ...countAndShare({
    name: 'new_category',
    what: 'values in a new category',
    definition: "the first input's values that the second input lacks",
    inputs: 2,
    takes: 'any',
    params: NO_PARAMS,
    count: (sample, baseline) => newLevels(sample, baseline).reduce((rows, [, count]) => rows + count, 0),
  }),
  ...countAndShare({
    name: 'out_of_range',
    what: "values outside the second input's range",
    definition: "the first input's values that lie outside the second input's range",
    inputs: 2,
    takes: 'number',
    params: NO_PARAMS,
    count: (sample, baseline) => countOutside(sample, rangeOf(baseline)),
  }),
  ...countAndShare({
    name: 'out_of_bounds',
    what: 'values out of bounds',
    definition: 'values below `lower` or above `upper`',
    inputs: 1,
    takes: 'number',
    params: boundsSchema,
    count: (sample, _, bounds) => countOutside(sample, bounds),
  }),
  columnsStatistic('missing_cell_share', 'the share of missing cells', (run, columns) => ({
    value:
      columns.reduce((nulls, name) => nulls + new Sample(run.column(name)).nulls, 0) /
      (columns.length * run.length),
  })),
  columnsStatistic('duplicate_row_count', 'the number of repeated rows', (run, columns) => {
    const hashes = new RowHashes(run.length);
    for (const name of columns) hashes.add(run.column(name));
    return { value: hashes.duplicates() };
  }),
  columnsStatistic('constant_column_count', 'the number of constant columns', (run, columns) =>
    countWithNote(
      'Constant columns',
      columns.filter((name) => isConstant(new Sample(run.column(name)))),
    ),
  ),
  columnsStatistic('empty_column_count', 'the number of empty columns', (run, columns) =>
    countWithNote(
      'Empty columns',
      columns.filter((name) => !hasValue(run.column(name))),
    ),
  ),
  schemaStatistic('added_column_count', 'Added columns', addedColumns),
  schemaStatistic('lost_column_count', 'Lost columns', lostColumns),
  runStatistic({
    name: 'changed_type_count',
    help: 'The number of columns whose type changed. `int`, `long` and `float` count as one type.',
    describe: () => 'the number of columns whose type changed',
    inputs: 0,
    params: NO_PARAMS,
    plan: (_, shapes) => ({
      columns: columnsWithOtherType(shapes),
      needsBaseline: true,
      measure: (comparison) =>
        countWithNote(
          'Columns of another type',
          changedTypes(comparison).map(({ name }) => name),
        ),
    }),
  }),
];
