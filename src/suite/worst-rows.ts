import { type Comparison, type Frame, matchRows } from '../query/frame.js';
import { runQuery, type Selection } from '../query/query.js';
import { isNull, type Values } from '../query/values.js';
import { meanAcross } from '../stats/paired.js';
import { Sample } from '../stats/sample.js';
import type { TestResult } from '../store/verdict.js';
import type { PlannedTest, SampleTest } from './plan.js';
import { align, alignedValues, higherIsBetter, type QualityColumn, sourceColumn } from './quality.js';

/** A row of the experiment that contributes most to a test's failure, with the columns that show it. */
export interface WorstRow {
  row: number;
  columns: string[];
}

const MAX_ROWS = 5;
const MAX_COLUMNS = 3;

/** For the gate, only rows that `among` accepts are looked at. */
export function worstRowsOf(
  test: PlannedTest,
  result: TestResult,
  comparison: Comparison,
  among: (row: number) => boolean = () => true,
): WorstRow[] {
  if ('plan' in test) {
    const { gate } = test.plan;
    if (!gate) return [];
    const significant = gate.columns.filter(({ name }) =>
      result.columns!.some((column) => column.name === name && column.adjusted_p <= gate.alpha),
    );
    return worstQualityRows(significant.length > 0 ? significant : gate.columns, comparison, among);
  }
  const columns = [...new Set(test.columns)].slice(0, MAX_COLUMNS);
  return topRows(sampleWeights(test, result, comparison), comparison.experiment).map((row) => ({
    row,
    columns,
  }));
}

/** The rows with the largest weights, ties broken by id. NaN means that a row plays no part. */
function topRows(weights: Float64Array, experiment: Frame): number[] {
  const key = (row: number): string | number => (experiment.rowId.length > 0 ? experiment.ids[row]! : row);
  const best: number[] = [];
  weights.forEach((weight, row) => {
    if (Number.isNaN(weight) || (best.length === MAX_ROWS && weight < weights[best.at(-1)!]!)) return;
    best.push(row);
    best.sort((a, b) => weights[b]! - weights[a]! || (key(a) < key(b) ? -1 : 1)).splice(MAX_ROWS);
  });
  return best;
}

/** Documents by their drop, summed over the columns, each scaled by its own spread. */
export function worstQualityRows(
  columns: readonly QualityColumn[],
  comparison: Comparison,
  among: (row: number) => boolean,
): WorstRow[] {
  const alignment = align(comparison);
  const rows = alignment.rows[0]!;
  const drops = columns.map((column) => {
    const runs = higherIsBetter(alignedValues(alignment, column), column);
    const drop = meanAcross(runs.slice(1)).map((mean, d) => mean - runs[0]![d]! || 0);
    const spread = Math.sqrt(drop.reduce((sum, value) => sum + value ** 2, 0)) || 1;
    return {
      name: sourceColumn(column),
      isShare: column.isShare === true,
      scaled: drop.map((value) => value / spread),
    };
  });
  const weights = new Float64Array(rows.length);
  rows.forEach((row, d) => {
    const sum = drops.reduce((total, { scaled }) => total + scaled[d]!, 0);
    weights[row] = sum > 0 && among(row) ? sum : NaN;
  });
  return topRows(weights, comparison.experiment).map((row) => {
    const d = rows.indexOf(row);
    // A share comes first, since its reason names the very claims or facts.
    const dropped = drops
      .filter(({ scaled }) => scaled[d]! > 0)
      .sort((a, b) => Number(b.isShare) - Number(a.isShare) || b.scaled[d]! - a.scaled[d]!);
    return { row, columns: dropped.slice(0, MAX_COLUMNS).map(({ name }) => name) };
  });
}

function sampleWeights(
  test: SampleTest,
  result: TestResult,
  { experiment, baselines }: Comparison,
): Float64Array {
  const weights = new Float64Array(experiment.length).fill(NaN);
  const latest = baselines.at(-1);
  const own = test.queries.find(({ reads }) => reads !== 'baseline');
  if (!own) return weights;
  const selected = runQuery(own, experiment, latest);
  const other = test.queries.find((query) => query !== own);
  const compared = other && runQuery(other, experiment, latest);
  const paired =
    compared && other.reads === 'baseline' && experiment.rowId.length > 0 && latest!.rowId.length > 0;
  const before = paired ? partnerValues(selected, compared, matchRows(experiment, latest!)) : undefined;
  const weigh = rowWeightFunction(test, result, selected.values, compared?.values);
  selected.rows.forEach((row, i) => {
    const [value, baselineValue] = [selected.values[i]!, before?.[i]];
    const unchanged =
      baselineValue !== undefined && (value === baselineValue || (isNull(value) && isNull(baselineValue)));
    if (!unchanged) weights[row] = weigh(value, baselineValue);
  });
  return weights;
}

type Cell = number | string | null;

function partnerValues(selected: Selection, compared: Selection, partners: Int32Array): (Cell | undefined)[] {
  const byRow = new Map(Array.from(compared.rows, (row, i) => [row, compared.values[i]!]));
  return Array.from(selected.rows, (row) => byRow.get(partners[row]!));
}

/** How much a row with `value`, and `baselineValue` in the baseline, pushes the statistic the wrong way. */
function rowWeightFunction(
  test: SampleTest,
  result: TestResult,
  selected: Values,
  compared: Values | undefined,
): (value: Cell, baselineValue: Cell | undefined) => number {
  const { name } = test.statistic;
  const tooLow = Number(result.value) <= test.check.bounds[0];
  if (/null_(count|share)$/.test(name)) return (value) => (isNull(value) ? 1 : NaN);
  if (/category_(count|share)$/.test(name)) {
    const { category } = test.params as { category: unknown };
    const matches = (value: Cell): boolean =>
      String(value) === String(typeof value === 'number' ? Number(category) : category);
    return (value, baselineValue) =>
      baselineValue !== undefined
        ? matches(value) !== matches(baselineValue)
          ? 1
          : NaN
        : !isNull(value) && matches(value) !== tooLow
          ? 1
          : NaN;
  }
  const [sample, reference] = [new Sample(selected), compared && new Sample(compared)];
  if (!sample.numeric) {
    const share = (of: Sample | undefined, level: string): number =>
      (of?.counts.get(level) ?? 0) / (of?.size || 1);
    return (value) =>
      isNull(value) ? NaN : share(sample, value as string) - share(reference, value as string);
  }
  if (sample.size === 0) return () => NaN;
  if (name.endsWith('std') && !tooLow) return (value) => Math.abs(Number(value) - sample.quantile(0.5));
  const sign = reference?.size ? Math.sign(sample.mean() - reference.mean()) : tooLow ? -1 : 1;
  const center = reference?.size ? reference.quantile(0.5) : undefined;
  return (value, baselineValue) => {
    if (center === undefined) return sign * Number(value);
    const change = Number(value) - (typeof baselineValue === 'number' ? baselineValue : center);
    const weight = sign === 0 ? Math.abs(change) : sign * change;
    return weight > 0 ? weight : NaN;
  };
}
