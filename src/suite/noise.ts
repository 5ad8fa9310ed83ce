import { seededRandom } from '../base/random.js';
import type { Comparison, Frame } from '../query/frame.js';
import { CannotTell } from '../stats/sample.js';
import type { TestResult } from '../store/verdict.js';
import { failsOn, valueOn } from './evaluate.js';
import type { PlannedTest } from './plan.js';
import { runPermuter } from './resample.js';

const DRAWS = { most: 200, least: 20, forTail: 1000 };
/** Rows times draws. A run that is too large for the least number of draws gets no noise estimate. */
const MAX_ROWS_DRAWN = 4_000_000;

/** For each two-run test, how often it would fail if nothing had changed. For the gate, that rate is its threshold. */
export function noiseOf(
  tests: readonly PlannedTest[],
  { experiment, baselines }: Comparison,
): TestResult['noise'][] {
  const frames = [experiment, ...baselines];
  const draws = drawsWithinLimit(frames, DRAWS.most);
  const sampled = draws < DRAWS.least ? [] : tests.filter(canResample);
  const failures = new Map(sampled.map((test) => [test, 0]));
  if (sampled.length > 0) {
    const permute = runPermuter(frames, [...new Set(sampled.flatMap((test) => test.columns))]);
    const random = seededRandom(0);
    for (let i = 0; i < draws; i++) {
      const [first, ...rest] = permute(random) as [Frame, ...Frame[]];
      if (first.length === 0) return tests.map(() => undefined);
      for (const test of sampled)
        if (failsOn(test, { experiment: first, baselines: rest }))
          failures.set(test, failures.get(test)! + 1);
    }
  }
  return tests.map((test) => {
    if ('plan' in test && test.plan.gate)
      return { rate: test.plan.gate.alpha, draws: test.plan.gate.permutations };
    return failures.has(test) ? { rate: failures.get(test)! / draws, draws } : undefined;
  });
}

/**
 * Whether some permutation of rows between the runs gives a value as extreme as the failed test's. False where the
 * test cannot be resampled.
 */
export function noiseReaches(test: PlannedTest, comparison: Comparison): boolean {
  const frames = [comparison.experiment, ...comparison.baselines];
  const draws = drawsWithinLimit(frames, DRAWS.forTail);
  if (!canResample(test) || draws < DRAWS.least) return false;
  const observed = valueOn(test, comparison);
  if (typeof observed !== 'number') return false;
  const permute = runPermuter(frames, [...test.columns]);
  const random = seededRandom(0);
  let [above, below] = [false, false];
  try {
    for (let i = 0; i < draws && !(above && below); i++) {
      const [experiment, ...baselines] = permute(random) as [Frame, ...Frame[]];
      const value = Number(valueOn(test, { experiment, baselines }));
      above ||= value >= observed;
      below ||= value <= observed;
    }
  } catch (error) {
    if (!(error instanceof CannotTell)) throw error;
  }
  return above && below;
}

function canResample(test: PlannedTest): boolean {
  return test.needsBaseline && !('plan' in test) && !test.statistic.slow;
}

function drawsWithinLimit(frames: readonly Frame[], most: number): number {
  return Math.min(most, Math.floor(MAX_ROWS_DRAWN / frames.reduce((rows, frame) => rows + frame.length, 0)));
}
