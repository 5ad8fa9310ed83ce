import * as z from 'zod';
import { suggest } from '../base/suggest.js';
import { plural } from '../base/text.js';
import { GATE_STATISTIC } from '../config/suite-file.js';
import { requireRowId } from '../query/frame.js';
import { regressionTest } from '../stats/gate.js';
import { meanAcross, pairedChange } from '../stats/paired.js';
import { CannotTell, Sample } from '../stats/sample.js';
import type { ColumnChange } from '../store/verdict.js';
import type { Check } from './assertions.js';
import { distributionOf } from './distribution.js';
import {
  align,
  alignedValues,
  DECLINED,
  directionOf,
  hasNumbers,
  hasRowStatus,
  higherIsBetter,
  type QualityColumn,
  qualityColumns,
  sourceColumn,
} from './quality.js';
import { type Comparison, type Measurement, type PlanContext, runStatistic } from './statistic.js';

const effect = z.number().nonnegative();

const gateParamsSchema = z.strictObject({
  columns: z.array(z.string()).min(1).optional(),
  /** A drop smaller than this, in the column's own units, does not count. One for all scores, or by column. */
  min_effect: z.union([effect, z.record(z.string(), effect)]).default(0),
  permutations: z.int().min(19).max(1_000_000).default(1999),
  seed: z.int().default(0),
});
export type GateParams = z.infer<typeof gateParamsSchema>;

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
    return {
      columns: columns.map(sourceColumn),
      needsBaseline: true,
      measure(comparison) {
        const measurement = measureGate(comparison, columns, params, check);
        return { ...measurement, notes: [...notes, ...(measurement.notes ?? [])] };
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
  const stray =
    typeof params.min_effect === 'object' &&
    Object.keys(params.min_effect).find((name) => !names.includes(name));
  if (stray)
    throw context.fault(
      ['min_effect', stray],
      `the gate has no column "${stray}"`,
      suggest(stray, names, 'columns'),
    );
  return { columns, notes };
}

function minEffect({ min_effect }: GateParams, name: string): number {
  if (typeof min_effect === 'object') return Object.hasOwn(min_effect, name) ? min_effect[name]! : 0;
  // That one is a share of rows, to which a number of score points does not apply.
  return name === DECLINED.name ? 0 : min_effect;
}

export function measureGate(
  comparison: Comparison,
  columns: readonly QualityColumn[],
  params: GateParams,
  check: Check,
): Measurement & { value: number } {
  const alignment = align(comparison);
  const all = columns.map((column) => {
    const runs = alignedValues(alignment, column);
    return { column, runs, paired: pairedChange(runs[0]!, meanAcross(runs.slice(1))) };
  });
  const tested = all.filter(({ paired }) => paired);
  if (tested.length === 0)
    throw new CannotTell('no document has a score in both the experiment and the baseline');
  const { adjusted, composite } = regressionTest(
    tested.map(({ runs, column }) => higherIsBetter(runs, column)),
    { draws: params.permutations, seed: params.seed },
  );
  const changes = tested.map(({ column, runs, paired }, i): ColumnChange => {
    const { higher, lower, ...change } = paired!;
    return {
      name: column.name,
      greater_is_better: column.greaterIsBetter,
      ...change,
      adjusted_p: adjusted[i]!,
      better: column.greaterIsBetter ? higher : lower,
      worse: column.greaterIsBetter ? lower : higher,
      distribution: distributionOf(column.name, [
        { name: 'baseline', sample: Sample.pool(runs.slice(1)) },
        { name: 'experiment', sample: new Sample(runs[0]!) },
      ]),
    };
  });
  changes.sort(
    (a, b) => a.adjusted_p - b.adjusted_p || (b.worse - b.better) / b.pairs - (a.worse - a.better) / a.pairs,
  );

  const notes: string[] = [];
  const smallest = (candidates: ColumnChange[]): number =>
    Math.min(composite, ...candidates.map((change) => change.adjusted_p));
  const hasMinimum = changes.some(({ name }) => minEffect(params, name) > 0);
  const large = changes.filter(
    (change) => dropOf(change) > 0 && dropOf(change) >= minEffect(params, change.name) - 1e-12,
  );
  const value = !hasMinimum
    ? smallest(changes)
    : large.length === 0
      ? 1
      : withMinimum(large, changes, composite, params);
  if (check.holds(value) && !check.holds(smallest(changes)))
    notes.push('The gate found a real drop, but one smaller than min_effect.');

  const untested = all.filter(({ paired, column }) => !paired && column !== DECLINED);
  const lost = untested.filter(({ runs }) => runs.slice(1).some((values) => values.some(Number.isFinite)));
  const names = (list: typeof all): string => list.map(({ column }) => column.name).join(', ');
  if (check.holds(value) && lost.length > 0)
    throw new CannotTell(
      `the baseline has values of ${names(lost)}, and the experiment has none to pair with them`,
    );
  if (check.holds(value) && tested.every(({ column }) => column === DECLINED))
    throw new CannotTell('no document has a score in both the experiment and the baseline');
  if (untested.length > 0)
    notes.push(`The gate left out ${names(untested)}: no document has a value on both sides.`);
  const pairs = Math.max(...changes.map((change) => change.pairs));
  if (check.holds(alignment.frames.length ** -pairs))
    notes.push(
      `With ${plural(pairs, 'paired row')} the gate cannot fail, however bad they are. Use more documents.`,
    );
  return { value, columns: changes, distribution: changes[0]!.distribution, notes };
}

/** The columns together count only if one that has a minimum reaches it; else any small drop would come in by them. */
function withMinimum(
  large: ColumnChange[],
  changes: ColumnChange[],
  composite: number,
  params: GateParams,
): number {
  const guarded = changes.filter(({ name }) => minEffect(params, name) > 0);
  const together = guarded.some((change) => large.includes(change)) ? composite : 1;
  return Math.min(together, ...large.map((change) => change.adjusted_p));
}

/** How much worse a column got; negative where it got better. */
export function dropOf({ change, greater_is_better }: ColumnChange): number {
  return greater_is_better ? -change : change;
}
