import * as z from 'zod';
import { plural } from '../../base/format.js';
import { RELATIVE_ERROR } from '../../base/rounding.js';
import { suggest } from '../../base/suggest.js';
import { DEFAULT_ALPHA, GATE_STATISTIC } from '../../config/suite-file.js';
import { type Comparison, requireRowId } from '../../query/frame.js';
import { CannotTell } from '../../stats/sample.js';
import type { ColumnChange } from '../../store/verdict.js';
import type { Check } from '../assertions.js';
import {
  DECLINED,
  directionOf,
  hasNumbers,
  hasRowStatus,
  type QualityColumn,
  qualityColumns,
  sourceColumn,
} from '../quality.js';
import { type Gate, type Measurement, type PlanContext, runStatistic } from '../statistics/statistic.js';
import { columnChanges, dropOf, NO_PAIRS } from './changes.js';

const effect = z.number().nonnegative();

const gateParamsSchema = z.strictObject({
  columns: z.array(z.string()).min(1).optional(),
  /** A drop smaller than this, in the column's own units, does not count. One for all scores, or by column. */
  min_effect: z.union([effect, z.record(z.string(), effect)]).default(0),
  permutations: z.int().min(19).max(1_000_000).default(1999),
  seed: z.int().default(0),
});
type GateParams = z.infer<typeof gateParamsSchema>;

export const regressionGate = runStatistic({
  name: GATE_STATISTIC,
  describe: ({ columns }) => `the p-value of a drop in ${columns?.join(', ') ?? 'any quality column'}`,
  inputs: 0,
  params: gateParamsSchema,
  plan(params, context) {
    const { experiment, baselines, check } = context;
    const { columns, notes } = chooseColumns(params, context);
    if (baselines.length > 0) requireRowId([experiment, ...baselines], 'the regression gate');
    const smallest = 1 / (1 + params.permutations);
    if (check.holds(smallest) && check.holds(1) && !check.holds(0)) {
      const problem = `with ${params.permutations} permutations p is never below ${smallest.toPrecision(2)}, so this test could not fail`;
      throw context.fault(['permutations'], problem, 'Raise "permutations".');
    }
    const alpha = check.bounds[0] > 0 && check.bounds[0] < 1 ? check.bounds[0] : DEFAULT_ALPHA;
    const gate: Gate = { ...params, columns, alpha, minEffect: (name) => minEffect(params, name) };
    return {
      gate,
      columns: columns.map(sourceColumn),
      needsBaseline: true,
      measure(comparison) {
        const measurement = measureGate(comparison, gate, check);
        return { ...measurement, notes: [...notes, ...measurement.notes] };
      },
    };
  },
});

function chooseColumns(
  params: GateParams,
  context: PlanContext,
): { columns: QualityColumn[]; notes: string[] } {
  const { experiment, baselines, runConfig } = context;
  const notes: string[] = [];
  let columns: QualityColumn[];
  if (params.columns) {
    params.columns.forEach((name, i) => {
      const lacking = [experiment, ...baselines].find((run) => !hasNumbers(run, name));
      if (!lacking) return;
      const known = lacking.fields
        .map((field) => field.name)
        .filter((candidate) => hasNumbers(lacking, candidate));
      throw context.fault(
        ['columns', i],
        `${lacking.name} has no numeric column "${name}"`,
        suggest(name, known, 'numeric columns'),
      );
    });
    columns = [...new Set(params.columns)].map((name) => directionOf(name, runConfig));
  } else {
    // A score that only the baseline has is kept, so that losing it is an error and not a pass.
    const found = [experiment, ...baselines].map((run) => qualityColumns(run, runConfig));
    columns = [
      ...new Map(found.flatMap((part) => part.columns).map((column) => [column.name, column])).values(),
    ];
    if (columns.length === 0) {
      throw context.fault(
        [],
        `${experiment.name} has no quality column for the regression gate`,
        'Name numeric columns *_score, set "greater_is_better" on them in run_config.json, or list them in the gate\'s "columns".',
      );
    }
    if (found[0]!.assumed)
      notes.push(
        `The gate took the ${plural(columns.length, 'column')} named *_score, with higher as better.`,
      );
  }
  if ([experiment, ...baselines].every(hasRowStatus)) columns.push(DECLINED);
  const names = columns.map(({ name }) => name);
  const unknownColumn =
    typeof params.min_effect === 'object' &&
    Object.keys(params.min_effect).find((name) => !names.includes(name));
  if (unknownColumn)
    throw context.fault(
      ['min_effect', unknownColumn],
      `the gate has no column "${unknownColumn}"`,
      suggest(unknownColumn, names, 'columns'),
    );
  return { columns, notes };
}

function minEffect({ min_effect }: GateParams, name: string): number {
  if (typeof min_effect === 'object') return Object.hasOwn(min_effect, name) ? min_effect[name]! : 0;
  // The declined column is a share of rows, so a minimum in score points does not apply to it.
  return name === DECLINED.name ? 0 : min_effect;
}

function measureGate(comparison: Comparison, gate: Gate, check: Check): Required<Measurement> {
  const { changes, p: found, untested } = columnChanges(comparison, gate);
  const notes: string[] = [];
  // Columns that were picked for their drop could give too small a p, so the p of all columns is a lower bound.
  const value = Math.max(found, pAboveMinEffect(comparison, gate, changes));
  if (check.holds(value) && !check.holds(found))
    notes.push('The gate found a real drop, but one smaller than min_effect.');

  const lost = untested
    .filter(({ inBaseline, name }) => inBaseline && name !== DECLINED.name)
    .map(({ name }) => name);
  if (check.holds(value) && changes.every(({ name }) => name === DECLINED.name))
    throw new CannotTell(NO_PAIRS);
  if (check.holds(value) && lost.length > 0) {
    throw new CannotTell(
      `the baseline has values of ${lost.join(', ')}, and the experiment has none to pair with them`,
    );
  }
  if (untested.length > 0) {
    notes.push(
      `The gate left out ${untested.map(({ name }) => name).join(', ')}: no document has a value on both sides. A later baseline that has some brings it in.`,
    );
  }
  const pairs = Math.max(...changes.map((change) => change.pairs));
  if (check.holds((comparison.baselines.length + 1) ** -pairs)) {
    notes.push(
      `With ${plural(pairs, 'paired row')} the gate cannot fail, however bad they are. Use more documents.`,
    );
  }
  return { value, columns: changes, distribution: changes[0]!.distribution, notes };
}

function reachesMinEffect(change: ColumnChange, minimum: number): boolean {
  const error =
    1e-12 * minimum + RELATIVE_ERROR * (Math.abs(change.baseline_mean) + Math.abs(change.experiment_mean));
  return minimum === 0 || dropOf(change) >= minimum - error;
}

/** The p of only those columns that have no `min_effect` or reach it. */
function pAboveMinEffect(comparison: Comparison, gate: Gate, changes: ColumnChange[]): number {
  const names = changes
    .filter((change) => reachesMinEffect(change, gate.minEffect(change.name)))
    .map(({ name }) => name);
  if (names.length === changes.length) return 0;
  if (names.length === 0) return 1;
  return columnChanges(comparison, {
    ...gate,
    columns: gate.columns.filter(({ name }) => names.includes(name)),
  }).p;
}
