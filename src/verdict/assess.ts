import { failedOnAllDocuments, type Verdict } from '../store/verdict.js';
import { excuseNoise } from '../suite/beyond-noise.js';
import { evaluateSuite, type Evaluation, failsOn } from '../suite/evaluate.js';
import { collapsedRows } from '../suite/gate/collapsed.js';
import { cannotFail } from '../suite/gate/gate.js';
import { improvedColumns } from '../suite/gate/improvement.js';
import { chooseSuspects, type RecheckDesign, recheckDesign } from '../suite/gate/recheck.js';
import { sharesOf } from '../suite/gate/shares.js';
import { noisyTests } from '../suite/noise.js';
import { findGate, type PlannedTest } from '../suite/plan.js';
import type { QualityColumn } from '../suite/quality.js';
import type { GateComparison, GateExtras } from '../suite/statistics/statistic.js';

/** All of a verdict that follows from the scores alone. */
export interface Assessment
  extends Evaluation, Pick<Verdict, 'better' | 'too_few_documents' | 'noisy_tests'> {
  /** Rows of the experiment. */
  collapsed: number[];
}

/** `quality` is the columns that have a direction, for a suite that has no gate. */
export function assess(
  planned: readonly PlannedTest[],
  comparison: GateComparison,
  quality: readonly QualityColumn[],
): Assessment {
  const { tests: raw, notes } = evaluateSuite(planned, comparison);
  const tests = excuseNoise(planned, raw, comparison, quality);
  const { experiment, baselines } = comparison;
  if (baselines.length === 0) return { tests, notes, collapsed: [] };

  const found = findGate(planned);
  const result = found && tests[planned.indexOf(found.test)];
  const gate = result?.columns && found!.gate;
  const generalDrop = gate !== undefined && failedOnAllDocuments(result!);
  const paired = [experiment, ...baselines].every(({ rowId }) => rowId.length > 0);
  const better = gate ? improvedColumns(comparison, gate) : [];
  return {
    tests,
    notes,
    better: better.length > 0 ? better : undefined,
    collapsed: paired ? collapsedRows(comparison, found?.gate.columns ?? quality, generalDrop) : [],
    too_few_documents: (gate && cannotFail(comparison, result.columns!, gate)) || undefined,
    // A real change between the runs would pass for noise.
    noisy_tests: generalDrop || better.length > 0 ? undefined : noisyTests(planned, comparison),
  };
}

/** The design of a recheck, where the suite has a critical gate that one could make fail. */
export function plannedRecheck(
  tests: readonly PlannedTest[],
  documents: number,
  baselines: readonly unknown[],
  extras: GateExtras,
): RecheckDesign | undefined {
  const found = findGate(tests);
  if (!found || found.test.spec.critical === false) return undefined;
  return recheckDesign(documents, baselines, found.gate.alpha * sharesOf({ ...extras, recheck: {} }).recheck);
}

/** The ids of the documents that are worth summarizing and judging again. None where the gate fails without that. */
export function documentsToRecheck(
  tests: readonly PlannedTest[],
  comparison: GateComparison,
  design: RecheckDesign,
): string[] {
  const { test, gate } = findGate(tests)!;
  const ids = chooseSuspects(comparison, gate, design);
  return ids.length > 0 && failsOn(test, { ...comparison, recheck: {} }) ? [] : ids;
}
