import { seededRandom } from '../base/random.js';
import type { Frame } from '../query/frame.js';
import type { TestResult } from '../store/verdict.js';
import { failsOn } from './evaluate.js';
import type { PlannedTest } from './plan.js';
import { swapper } from './resample.js';
import type { Comparison } from './statistic.js';

const DRAWS = { most: 200, least: 20 };
/** Rows times draws. A test of a run that is too large for the least draws goes without. */
const WORK = 4_000_000;

/** For each two-run test, how often it would fail if nothing had changed. The gate's is its own threshold. */
export function noiseOf(
  tests: readonly PlannedTest[],
  { experiment, baselines }: Comparison,
): TestResult['noise'][] {
  const frames = [experiment, ...baselines];
  const draws = Math.min(
    DRAWS.most,
    Math.floor(WORK / frames.reduce((rows, frame) => rows + frame.length, 0)),
  );
  const sampled =
    draws < DRAWS.least
      ? []
      : tests.filter((test) => test.needsBaseline && !('plan' in test) && !test.statistic.slow);
  const failures = new Map(sampled.map((test) => [test, 0]));
  if (sampled.length > 0) {
    const swap = swapper(frames, [...new Set(sampled.flatMap((test) => test.columns))]);
    const random = seededRandom(0);
    for (let i = 0; i < draws; i++) {
      const [first, ...rest] = swap(random) as [Frame, ...Frame[]];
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
