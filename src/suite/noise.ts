import { seededRandom } from '../base/random.js';
import type { Comparison, Frame } from '../query/frame.js';
import { TIE } from '../stats/gate.js';
import { CannotTell } from '../stats/sample.js';
import type { TestResult, Verdict } from '../store/verdict.js';
import type { Value } from './assertions.js';
import { failsOn, valueOn } from './evaluate.js';
import type { PlannedTest } from './plan.js';
import { runPermuter } from './resample.js';

const DRAWS = { most: 200, least: 20, forTail: 1000, forScreening: 60 };
/** Rows times draws. A run that is too large for the least number of draws gets no noise estimate. */
const MAX_ROWS_DRAWN = 4_000_000;

/** Critical tests that together fail more than this share of quiet nights are pointed out. */
export const NOISY_RATE = 0.05;

/** For each two-run test, how often it would fail if nothing had changed. For the gate, that rate is its threshold. */
export function noiseOf(tests: readonly PlannedTest[], comparison: Comparison): TestResult['noise'][] {
  const { failures, draws } = countFailures(tests.filter(hasFixedThreshold), comparison, DRAWS.most);
  return tests.map((test) => {
    if ('plan' in test && test.plan.gate)
      return { rate: test.plan.gate.alpha, draws: test.plan.gate.permutations };
    return failures.has(test) ? { rate: failures.get(test)! / draws, draws } : undefined;
  });
}

/** The critical tests that noise alone fails, where one of them would fail on too many quiet nights. */
export function noisyTests(tests: readonly PlannedTest[], comparison: Comparison): Verdict['noisy_tests'] {
  const critical = tests.filter((test) => test.spec.critical !== false && hasFixedThreshold(test));
  if (countFailures(critical, comparison, DRAWS.forScreening).anyFailure === 0) return undefined;
  const { failures, anyFailure, draws } = countFailures(critical, comparison, DRAWS.most);
  const names = critical.filter((test) => failures.get(test)).map(({ spec }) => spec.name);
  return anyFailure > NOISY_RATE * draws ? { names, rate: anyFailure / draws } : undefined;
}

function countFailures(
  tests: readonly PlannedTest[],
  comparison: Comparison,
  most: number,
): { failures: Map<PlannedTest, number>; anyFailure: number; draws: number } {
  const counts = { failures: new Map<PlannedTest, number>(), anyFailure: 0, draws: 0 };
  const draws = drawsWithinLimit(comparison, most);
  if (tests.length === 0 || draws < DRAWS.least) return counts;
  for (const night of quietNights(comparison, tests, draws)) {
    const failed = tests.filter((test) => failsOn(test, night));
    for (const test of tests)
      counts.failures.set(test, (counts.failures.get(test) ?? 0) + Number(failed.includes(test)));
    counts.anyFailure += Number(failed.length > 0);
    counts.draws++;
  }
  return counts;
}

/**
 * The failed tests whose value some permutation of rows between the runs reaches. A test that is not among them has a
 * p of at most 1 / (draws + 1).
 */
export function reachedByNoise(
  tests: readonly PlannedTest[],
  comparison: Comparison,
  draws = DRAWS.forTail,
): Set<PlannedTest> {
  const open = new Map(tests.filter(canResample).map((test) => [test, valueOn(test, comparison)]));
  const reached = new Set<PlannedTest>();
  if (open.size === 0) return reached;
  for (const night of quietNights(
    comparison,
    tests,
    Math.max(DRAWS.least, drawsWithinLimit(comparison, draws)),
  )) {
    for (const [test, observed] of open) {
      if (!isAsFarOut(test, observed, night)) continue;
      reached.add(test);
      open.delete(test);
    }
    if (open.size === 0) break;
  }
  return reached;
}

function isAsFarOut(test: PlannedTest, observed: Value, night: Comparison): boolean {
  const [lower, upper] = test.check.bounds;
  try {
    const value = valueOn(test, night);
    if (typeof observed === 'number' && observed >= upper)
      return Number(value) >= observed - TIE * Math.abs(observed);
    if (typeof observed === 'number' && observed <= lower)
      return Number(value) <= observed + TIE * Math.abs(observed);
    return !test.check.holds(value);
  } catch (error) {
    if (error instanceof CannotTell) return false;
    throw error;
  }
}

/** The runs as they might have been had nothing changed between them. */
function* quietNights(
  { experiment, baselines }: Comparison,
  tests: readonly PlannedTest[],
  draws: number,
): Iterable<Comparison> {
  const permute = runPermuter(
    [experiment, ...baselines],
    [...new Set(tests.flatMap((test) => test.columns))],
  );
  const random = seededRandom(0);
  for (let i = 0; i < draws; i++) {
    const [first, ...rest] = permute(random) as [Frame, ...Frame[]];
    if (first.length === 0) return;
    yield { experiment: first, baselines: rest };
  }
}

function canResample(test: PlannedTest): boolean {
  return test.needsBaseline && !('plan' in test) && !test.statistic.slow;
}

function hasFixedThreshold(test: PlannedTest): boolean {
  return canResample(test) && !test.spec.beyond_noise;
}

export function drawsWithinLimit({ experiment, baselines }: Comparison, most: number): number {
  const rows = [experiment, ...baselines].reduce((sum, frame) => sum + frame.length, 0);
  return Math.min(most, Math.floor(MAX_ROWS_DRAWN / rows));
}
