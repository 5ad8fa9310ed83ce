import type { Comparison } from '../query/frame.js';
import { observedSums, TIE } from '../stats/gate.js';
import { documentsToDetect } from '../stats/power.js';
import { residualsOf } from '../stats/residuals.js';
import {
  type Aligned,
  alignColumns,
  columnChanges,
  meanChanges,
  panelOf,
  pOfColumns,
  turnedRound,
} from '../suite/gate/changes.js';
import { shareOf } from '../suite/gate/shares.js';
import type { Gate } from '../suite/statistics/statistic.js';
import type { TryResult } from './result.js';

export interface Decision extends Pick<TryResult, 'result' | 'p' | 'columns' | 'documents_needed'> {
  /** A change is beyond noise, but smaller than the gate's `min_effect`. */
  belowMinEffect: boolean;
  /** Scores that the baseline has and the variant lacks. */
  lost: string[];
}

/** With this many baseline runs, a try has the gate's whole threshold. */
const STEADY_RUNS = 3;

/**
 * The gate with the threshold of a try. All tries share one baseline, so a run in it that scored low by chance would make
 * many of them "better". The threshold is halved for each run short of three, which keeps such baselines equally rare.
 */
export function gateForTries(gate: Gate, baselineRuns: number): Gate {
  return shareOf(gate, 2 ** -Math.max(0, STEADY_RUNS - baselineRuns));
}

/** The gate's test of all documents, once for a drop and once for a gain, each with half of the threshold. */
export function decide(comparison: Comparison, gate: Gate): Decision {
  const half = shareOf(gate, 0.5);
  const aligned = alignColumns(comparison, gate.columns);
  const { changes, oneSided, untested } = columnChanges(aligned, half, true);
  const counted = (p: number, side: readonly Aligned[]): number =>
    Math.min(1, 2 * pOfColumns(p, side, meanChanges(side), half));
  const p = {
    worse: counted(oneSided.worse, aligned),
    better: counted(oneSided.better, turnedRound(aligned)),
  };
  const [worse, better] = [p.worse <= gate.alpha, p.better <= gate.alpha];
  const unclear = !worse && !better;
  const belowMinEffect = unclear && Math.min(oneSided.worse, oneSided.better) <= half.alpha;
  const pairs = Math.max(...changes.map((change) => change.pairs));
  return {
    result: unclear ? 'unclear' : worse && better ? 'mixed' : worse ? 'worse' : 'better',
    p,
    columns: changes,
    documents_needed: unclear && !belowMinEffect ? documentsNeeded(aligned, pairs, half.alpha) : null,
    belowMinEffect,
    lost: untested.filter(({ inBaseline }) => inBaseline).map(({ name }) => name),
  };
}

/** For the clearest change, of one column or of all together. Null where no mean moved. */
function documentsNeeded(aligned: readonly Aligned[], documents: number, alpha: number): number | null {
  const residuals = residualsOf(panelOf(aligned));
  // The last statistic counts outliers, and is no change of a mean.
  const clearest = Math.max(...observedSums(residuals).subarray(0, -1).map(Math.abs));
  const tests = residuals.scales.filter((scale) => scale > 0).length;
  return clearest > TIE ? documentsToDetect(clearest, documents, alpha, tests) : null;
}
