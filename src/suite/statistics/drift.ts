/** Drift of whole runs, as statistics for tests. */
import * as z from 'zod';
import { clip } from '../../base/format.js';
import { columnDriftSchema } from '../../config/drift.js';
import { measureColumns } from '../../drift/columns.js';
import { checkJoint, jointTest } from '../../drift/joint.js';
import type { DriftMethod } from '../../drift/method.js';
import { DRIFT_METHODS } from '../../drift/method-table.js';
import { planDrift } from '../../drift/plan.js';
import type { ColumnDrift } from '../../drift/result.js';
import { CannotTell } from '../../stats/sample.js';
import { runStatistic, type SampleStatistic, sampleStatistic, type Statistic } from './statistic.js';

function driftedColumns(
  methods: readonly DriftMethod[],
  name: string,
  words: string,
  value: (count: number, of: number) => number,
): Statistic {
  return runStatistic({
    name,
    describe: () => `the ${words} of drifted columns`,
    help: `The ${words} of columns that drifted, each by its own method. A column whose share of missing values changed counts as drifted. The test is errored if columns with an unknown result would decide it. It does not read \`drift\` in the config.`,
    inputs: 0,
    params: columnDriftSchema,
    plan(settings, context) {
      const { check, fault } = context;
      const plan = planDrift(settings, context, methods, fault);
      return {
        columns: plan.columns.map((column) => column.name),
        needsBaseline: true,
        measure(comparison) {
          const { columns } = measureColumns(plan, comparison, false);
          const drifted = columns.filter((column) => column.drifted);
          const unknown = columns.filter((column) => column.drifted === null);
          const names = (some: ColumnDrift[]): string =>
            clip(some.map((column) => column.name).join(', '), 400);
          if (columns.length === 0) throw new CannotTell('no column is left to compare');
          const holds = (more: number): boolean => check.holds(value(drifted.length + more, columns.length));
          if (unknown.length === columns.length || unknown.some((_, i) => holds(i + 1) !== holds(0)))
            throw new CannotTell(
              `it depends on ${names(unknown)}, which could not be compared: ${unknown[0]!.reason}`,
            );
          return {
            value: value(drifted.length, columns.length),
            notes: [
              ...(drifted.length > 0 ? [`Drifted: ${names(drifted)}.`] : []),
              ...(unknown.length > 0 ? [`Could not be compared: ${names(unknown)}.`] : []),
            ],
          };
        },
      };
    },
  });
}

/** The statistics whose params can name any of `methods`. */
export function driftedColumnStatistics(methods: readonly DriftMethod[]): Statistic[] {
  return [
    driftedColumns(methods, 'drifted_column_share', 'share', (count, of) => count / of),
    driftedColumns(methods, 'drifted_column_count', 'number', (count) => count),
  ];
}

export const DATASET_STATISTICS: readonly Statistic[] = [
  ...driftedColumnStatistics(DRIFT_METHODS),
  runStatistic({
    name: 'mmd_p_value',
    describe: ({ columns }) => `the p-value of the MMD over ${columns.join(', ')}`,
    help: 'The p-value of the maximum mean discrepancy over several columns together, or over an embedding. It needs 2 complete rows a side, and uses at most 500.',
    inputs: 0,
    params: z.strictObject({
      columns: z.array(z.string()).min(1).describe('Numeric columns, or one column of embeddings.'),
      permutations: z
        .int()
        .min(19)
        .max(100_000)
        .default(999)
        .describe('The number of permutations. p is never below 1 / (permutations + 1).'),
      seed: z.int().default(0).describe('The seed of the permutations and of the draw of rows.'),
    }),
    plan({ columns, permutations, seed }, context) {
      const { check, fault } = context;
      checkJoint(columns, context, ['columns'], fault);
      const smallest = 1 / (1 + permutations);
      if (check.holds(smallest) && check.holds(1) && !check.holds(0)) {
        const problem = `with ${permutations} permutations p is never below ${smallest.toPrecision(2)}, so this test could not fail`;
        throw fault(['permutations'], problem, 'Raise "permutations".');
      }
      return {
        columns,
        needsBaseline: true,
        measure: (comparison) => ({ value: jointTest(columns, comparison, { seed, permutations }).pValue }),
      };
    },
  }),
];

const methodParams = z.strictObject({
  seed: z.int().default(0).describe('The seed, for a method that draws at random.'),
});

/** A drift method as a statistic of two inputs, the experiment first. Its value is the score. */
export function driftStatistic(method: DriftMethod): SampleStatistic {
  const { name, kinds, slow, floor, threshold } = method;
  return sampleStatistic({
    name,
    describe: () => method.description ?? name,
    help: method.help,
    inputs: 2,
    takes:
      kinds.includes('categorical') || kinds.length > 1 ? 'any' : kinds[0] === 'text' ? 'string' : 'number',
    params: methodParams,
    slow,
    floor,
    most: method.gives === 'distance' ? undefined : 1,
    compute([experiment, baseline], { seed }) {
      const result = method.compute(experiment!, baseline!, { seed, threshold });
      return typeof result === 'number' ? result : result.score;
    },
  });
}
