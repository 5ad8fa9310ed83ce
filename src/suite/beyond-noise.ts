import { seededRandom } from '../base/random.js';
import type { Comparison, Frame } from '../query/frame.js';
import { quoteColumn } from '../query/syntax.js';
import { difference } from '../stats/paired.js';
import type { Sample } from '../stats/sample.js';
import type { TestResult } from '../store/verdict.js';
import { failsOn, sampleOf } from './evaluate.js';
import { drawsWithinLimit, reachedByNoise } from './noise.js';
import type { PlannedTest, SampleTest } from './plan.js';
import type { QualityColumn } from './quality.js';
import { pickedFrame, sharedDocuments } from './resample.js';

/** The share of quiet nights on which some two-run test with `beyond_noise` fails, or warns. */
const FALSE_ALARMS = { critical: 0.01, warning: 0.04 };

/** A test of one run must fail on this share of so many resamples of its rows. */
const BOOTSTRAP = { confidence: 0.9, draws: 200 };

/** Passes each test with `beyond_noise` whose assertion did not hold for a harmless reason, and gives that reason. */
export function excuseNoise(
  tests: readonly PlannedTest[],
  results: readonly TestResult[],
  comparison: Comparison,
  quality: readonly QualityColumn[],
): TestResult[] {
  const marked = tests.filter(
    (test): test is SampleTest => test.spec.beyond_noise === true && 'queries' in test,
  );
  const broken = marked.filter((test) => ['failed', 'warned'].includes(results[tests.indexOf(test)]!.status));
  const reasons = new Map<PlannedTest, string>();
  for (const test of broken) {
    if (gotBetter(test, comparison, quality)) reasons.set(test, 'the change is for the better');
    else if (!test.needsBaseline && !failsOnMostResamples(test, comparison.experiment))
      reasons.set(test, 'within noise');
  }
  for (const critical of [true, false]) {
    const inFamily = (test: SampleTest): boolean =>
      test.needsBaseline && (test.spec.critical ?? true) === critical;
    // Bonferroni: so many draws that reaching none of them has a p of at most the rate over the number of tests.
    const draws =
      Math.ceil(marked.filter(inFamily).length / FALSE_ALARMS[critical ? 'critical' : 'warning']) - 1;
    const open = broken.filter((test) => inFamily(test) && !reasons.has(test));
    for (const test of reachedByNoise(open, comparison, draws)) reasons.set(test, 'within noise');
  }
  return results.map((result, i) =>
    reasons.has(tests[i]!) ? { ...result, status: 'passed', reason: reasons.get(tests[i]!) } : result,
  );
}

/** For a test that holds a quality column of the experiment against the baseline's: whether its mean improved. */
function gotBetter(
  { queries }: SampleTest,
  comparison: Comparison,
  quality: readonly QualityColumn[],
): boolean {
  const sides = (['experiment', 'baseline'] as const).flatMap(
    (side) => queries.find(({ reads }) => reads === side) ?? [],
  );
  const column = quality.find(({ name }) =>
    sides.every(({ select }) => select.replace(/^\{\w+\}\./, '') === quoteColumn(name)),
  );
  if (sides.length < 2 || !column) return false;
  const [now, then] = sides.map((query) => sampleOf(query, comparison)) as [Sample, Sample];
  if (now.size === 0 || then.size === 0) return false;
  return difference(now.mean(), then.mean()) * (column.greaterIsBetter ? 1 : -1) > 0;
}

function failsOnMostResamples(test: SampleTest, frame: Frame): boolean {
  const draws = drawsWithinLimit({ experiment: frame, baselines: [] }, BOOTSTRAP.draws);
  const order =
    frame.rowId.length > 0 ? sharedDocuments([frame]).rows[0]! : Int32Array.from(Array(frame.length).keys());
  const runs = new Int32Array(frame.length);
  const random = seededRandom(0);
  let failures = 0;
  for (let i = 0; i < draws; i++) {
    const rows = order.map(() => order[random.below(order.length)]!);
    if (failsOn(test, { experiment: pickedFrame(frame, [frame], { runs, rows }, []), baselines: [] }))
      failures++;
  }
  return failures >= BOOTSTRAP.confidence * draws;
}
