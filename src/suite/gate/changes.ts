import { RELATIVE_ERROR } from '../../base/rounding.js';
import type { Comparison } from '../../query/frame.js';
import { distributionOf } from '../../stats/distribution.js';
import { criticalValue, type GateResult, regressionTest, smallestP } from '../../stats/gate.js';
import { meanAcross, pairedChange } from '../../stats/paired.js';
import { detectableDrop, stepOf } from '../../stats/power.js';
import type { Panel } from '../../stats/residuals.js';
import { CannotTell, Sample } from '../../stats/sample.js';
import type { ColumnChange, MeanChange } from '../../store/verdict.js';
import { align, alignedValues, higherIsBetter, type QualityColumn } from '../quality.js';
import type { Gate } from '../statistics/statistic.js';

export const NO_PAIRS = 'no document has a score in both the experiment and the baseline';

export interface Changes {
  /** The smallest p first. */
  changes: ColumnChange[];
  /** The smallest adjusted p, of a column or of all together. */
  p: number;
  /** The same for a drop alone, and for a gain alone, which is 1 unless gains are tested too. */
  oneSided: { worse: number; better: number };
  /** Columns in which no document has a value on both sides. */
  untested: { name: string; inBaseline: boolean }[];
}

/** A column's values, one array a run and the experiment first. */
export interface Aligned {
  column: QualityColumn;
  runs: Float64Array[];
}

export function alignColumns(comparison: Comparison, columns: readonly QualityColumn[]): Aligned[] {
  const alignment = align(comparison);
  return columns.map((column) => ({ column, runs: alignedValues(alignment, column) }));
}

/** The same values with every direction turned round, so that a test for a drop finds a gain. */
export function turnedRound(aligned: readonly Aligned[]): Aligned[] {
  return aligned.map(({ column, runs }) => ({
    column: { ...column, greaterIsBetter: !column.greaterIsBetter },
    runs,
  }));
}

/** The gate's p alone. */
export function pValueOf(aligned: readonly Aligned[], { permutations, seed }: Gate): number {
  return smallestP(regressionTest(panelOf(aligned), { draws: permutations, seed }));
}

export function panelOf(aligned: readonly Aligned[]): Panel {
  return aligned.map(({ runs, column }) => higherIsBetter(runs, column));
}

/** How the mean of each column that has pairs moved, the clearest drop first. */
export function meanChanges(aligned: readonly Aligned[]): MeanChange[] {
  const changes = aligned.flatMap(({ column, runs }): MeanChange[] => {
    const paired = pairedChange(runs[0]!, meanAcross(runs.slice(1)));
    if (!paired) return [];
    const { pairs, higher, lower, ...means } = paired;
    return [{ name: column.name, greater_is_better: column.greaterIsBetter, ...means }];
  });
  const clarity = (change: MeanChange): number =>
    dropOf(change) / (1e-9 + (change.interval ? change.interval[1] - change.interval[0] : 1));
  return changes.sort((a, b) => clarity(b) - clarity(a));
}

export function reachesMinEffect(change: MeanChange, gate: Gate): boolean {
  const minimum = gate.minEffect(change.name);
  const error =
    1e-12 * minimum + RELATIVE_ERROR * (Math.abs(change.baseline_mean) + Math.abs(change.experiment_mean));
  return minimum === 0 || dropOf(change) >= minimum - error;
}

/**
 * The p of only those columns that have no `min_effect` or reach it; `pOf` tests some columns. Columns that were
 * picked for their drop could give too small a p, so the result is never below `p`, which is that of all columns.
 */
export function pAboveMinEffect(
  p: number,
  changes: readonly MeanChange[],
  gate: Gate,
  pOf: (counts: (column: QualityColumn) => boolean) => number,
): number {
  const names = changes.filter((change) => reachesMinEffect(change, gate)).map(({ name }) => name);
  if (names.length === changes.length) return p;
  return names.length === 0
    ? 1
    : Math.max(
        p,
        pOf(({ name }) => names.includes(name)),
      );
}

/** `pAboveMinEffect` for the test of all documents. */
export function pOfColumns(
  p: number,
  aligned: readonly Aligned[],
  changes: readonly MeanChange[],
  gate: Gate,
): number {
  return pAboveMinEffect(p, changes, gate, (counts) =>
    pValueOf(
      aligned.filter(({ column }) => counts(column)),
      gate,
    ),
  );
}

/**
 * How each column moved, with two-sided p-values, for pairs of runs that should differ by noise alone. The pairs are stacked, so
 * each document counts once in each pair.
 */
export function twoSidedChanges(pairs: readonly Comparison[], gate: Gate): Changes {
  const alignments = pairs.map(align);
  const aligned = gate.columns.map((column) => {
    const parts = alignments.map((alignment) => alignedValues(alignment, column));
    return { column, runs: [0, 1].map((run) => Float64Array.from(parts.flatMap((runs) => [...runs[run]!]))) };
  });
  return columnChanges(aligned, gate, true);
}

/** How each column moved, with the p of a drop, or with a two-sided p. */
export function columnChanges(aligned: readonly Aligned[], gate: Gate, twoSided = false): Changes {
  const all = aligned.map((part) => ({
    ...part,
    paired: pairedChange(part.runs[0]!, meanAcross(part.runs.slice(1))),
  }));
  const tested = all.filter(({ paired }) => paired);
  if (tested.length === 0) throw new CannotTell(NO_PAIRS);
  const test = (parts: readonly Aligned[]): GateResult =>
    regressionTest(panelOf(parts), { draws: gate.permutations, seed: gate.seed });
  const worse = test(tested);
  const better = twoSided ? test(turnedRound(tested)) : undefined;
  const combined = (p: (result: typeof worse) => number): number =>
    better ? Math.min(1, 2 * Math.min(p(worse), p(better))) : p(worse);
  // A regression would inflate the noise estimate, so the detectable drop is given only when the gate passes.
  const critical = !twoSided && smallestP(worse) > gate.alpha ? criticalValue(worse, gate.alpha) : undefined;

  const changes = tested.map(({ column, runs, paired }, i): ColumnChange => {
    const { higher, lower, ...change } = paired!;
    const setting = {
      noise: worse.noise[i]!,
      step: stepOf(runs),
      documents: change.pairs,
      baselines: runs.length - 1,
      alpha: gate.alpha,
    };
    const detectable = critical === undefined ? undefined : detectableDrop({ ...setting, critical });
    return {
      name: column.name,
      greater_is_better: column.greaterIsBetter,
      ...change,
      adjusted_p: combined(({ adjusted }) => adjusted[i]!),
      detectable_drop: detectable && Math.max(detectable, gate.minEffect(column.name)),
      better: column.greaterIsBetter ? higher : lower,
      worse: column.greaterIsBetter ? lower : higher,
      distribution: distributionOf(column.name, [
        { name: 'baseline', sample: Sample.pool(runs.slice(1)) },
        { name: 'experiment', sample: new Sample(runs[0]!) },
      ]),
    };
  });
  const net = (change: ColumnChange): number =>
    (twoSided ? Math.abs(change.worse - change.better) : change.worse - change.better) / change.pairs;
  return {
    changes: changes.sort((a, b) => a.adjusted_p - b.adjusted_p || net(b) - net(a)),
    p: combined(smallestP),
    oneSided: { worse: smallestP(worse), better: better ? smallestP(better) : 1 },
    untested: all
      .filter(({ paired }) => !paired)
      .map(({ column, runs }) => ({
        name: column.name,
        inBaseline: runs.slice(1).some((values) => values.some(Number.isFinite)),
      })),
  };
}

/** How much worse a column got; negative where it got better. */
export function dropOf({ change, greater_is_better }: MeanChange): number {
  return greater_is_better ? -change : change;
}
