import { formatInteger } from '../../base/format.js';
import type { Comparison } from '../../query/frame.js';
import type { RunMeta } from '../../store/run-meta.js';
import type { TestResult } from '../../store/verdict.js';
import { evaluateSuite, type Evaluation } from '../evaluate.js';
import { findGate, type PlannedTest } from '../plan.js';

/**
 * A run that stopped when its scores looked bad is no fair sample, so ordinary tests do not apply. The gate takes
 * the p of the test that stopped it, which holds only for the baseline that it was stopped against.
 */
export function evaluateCutShort(
  tests: readonly PlannedTest[],
  comparison: Comparison,
  { documents, evidence, against }: NonNullable<RunMeta['cut_short']>,
): Evaluation {
  const same = comparison.baselines.map(({ name }) => name).join() === against.join();
  const gate = same ? findGate(tests)?.test : undefined;
  const evaluation = evaluateSuite(tests, comparison);
  const results = evaluation.tests.map((result, i): TestResult => {
    const { name, expected, critical, tags, spec } = result;
    if (tests[i] !== gate || result.value === null) {
      return {
        name,
        expected,
        critical,
        tags,
        spec,
        status: 'skipped',
        value: null,
        reason: 'the run was cut short',
        inputs: [],
      };
    }

    return {
      ...result,
      value: 1 / evidence,
      status: gate!.check.holds(1 / evidence) ? 'passed' : critical ? 'failed' : 'warned',
    };
  });
  const note = `--fail-fast stopped the run after ${formatInteger(comparison.experiment.length)} of ${formatInteger(documents)} documents; sizes of drops may be overstated.`;
  return { tests: results, notes: [note, ...evaluation.notes] };
}
