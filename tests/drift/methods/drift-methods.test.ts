import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom, shuffle } from '../../../src/base/random.js';
import { CannotTell, Sample } from '../../../src/stats/sample.js';
import { defaultDriftMethod, DRIFT_METHODS } from '../../../src/drift/method-table.js';
import { drift, sampleOf, times, type Values } from '../../support/drift.js';
import { statistic } from '../../support/suite.js';

const ON_NUMBERS = DRIFT_METHODS.filter((method) => !method.kinds.includes('text'));
const repeat = (...counts: number[]): number[] => counts.flatMap((count, level) => times(count, () => level));

function scoreOrNull(name: string, a: Values, b: Values): number | null {
  try {
    return drift(name, a, b).score;
  } catch (error) {
    if (error instanceof CannotTell) return null;
    throw error;
  }
}

test.for(DRIFT_METHODS)(
  '$name as a statistic: a constant column is unchanged, and nulls cannot tell',
  (method) => {
    const constant = (length: number) => times(length, () => (method.kinds.includes('text') ? 'same' : 0.1));
    const unchanged = { p_value: 1, distance: 0, roc_auc: 0.5 }[method.gives];
    expect(statistic(method.name, {}, constant(30), constant(17)).value).toBe(unchanged);
    const [nulls, other] = [new Sample([null, null]), sampleOf(constant(17) as Values)];
    expect(() => method.compute(nulls, other, { seed: 0, threshold: 0.5 })).toThrow(/all 2 are null/);
  },
);

test('g-test is another name of g_test', () => {
  // scipy.stats.chi2_contingency([[8, 2], [3, 7]], correction=False, lambda_=0)
  expect(statistic('g-test', {}, repeat(8, 2), repeat(3, 7)).value).toBeCloseTo(0.0213227551, 8);
  expect(drift('g-test', repeat(8, 2), repeat(3, 7)).score).toBeCloseTo(0.0213227551, 8);
});

test.for(ON_NUMBERS)('$name is in range or cannot tell, in any order of rows', ({ name, gives }) => {
  const odd = fc.constantFrom(0, -0, 1, Infinity, -Infinity, 1e308, -1e308, 5e-324, 1e-200);
  const pair = fc
    .constantFrom<fc.Arbitrary<number>>(fc.nat(1), fc.nat(4), fc.double({ noNaN: true }), odd)
    .map((value) => fc.array(value, { minLength: 1, maxLength: 12, size: 'max' }))
    .chain((side) => fc.tuple(side, side));
  fc.assert(
    fc.property(pair, ([a, b]) => {
      const score = scoreOrNull(name, a, b);
      expect(scoreOrNull(name, [...a].reverse(), [...b].reverse())).toBe(score);
      if (score !== null)
        expect(score >= 0 && score <= (gives === 'p_value' ? 1 : Number.MAX_VALUE)).toBe(true);
    }),
    { seed: 1, numRuns: 50 },
  );
});

test('ranks order an infinite value, and magnitudes cannot tell', () => {
  const b = [1.5, 2.5, 3.5, 4.5, 5.5];
  for (const name of ['ks', 'anderson', 'cramer_von_mises', 'mannw'])
    expect(drift(name, [3, 4, 5, 6, Infinity], b)).toEqual(drift(name, [3, 4, 5, 6, 7], b));
  for (const name of ['t_test', 'es', 'empirical_mmd', 'wasserstein', 'ed'])
    expect(() => drift(name, [3, 4, 5, 6, Infinity], b)).toThrow(/infinite/);
});

test('a method says what it cannot take', () => {
  for (const name of ['z', 'fisher_exact']) expect(() => drift(name, [1, 2], [3])).toThrow(/two values/);
  expect(() => drift('ks', ['a'], ['b'])).toThrow(/text, not numbers/);
  expect(() => drift('abs_text_content_drift', [1], [2])).toThrow(/numbers, not text/);
  expect(() => drift('psi', ['1'], [1])).toThrow(/one side is text/);
  expect(() => drift('es', [1, 2, 3, 4], [1, 2, 3, 4, 5])).toThrow(/at least 5/);
  expect(() => drift('es', repeat(9), repeat(0, 9))).toThrow(/too few distinct/);
});

test('text levels count as numbers do, also one that a side lacks', () => {
  const [a, b] = [repeat(9, 5, 3), repeat(4, 12)];
  for (const name of ['chisquare', 'g_test', 'TVD', 'psi', 'kl_div', 'jensenshannon', 'hellinger'])
    expect(drift(name, a.map(String), b.map(String))).toEqual(drift(name, a, b));
});

test('Cramér-von Mises with ties', () => {
  const scores = repeat(10, 40, 100, 200, 50);
  expect(drift('cramer_von_mises', scores, scores).score).toBe(1);
  expect(drift('cramer_von_mises', repeat(40, 80, 100, 150, 30), scores).score).toBeLessThan(1e-4);
  // Of the 70 ways to deal four 0s and four 1s, 1 + 16 + 16 + 1 are this uneven.
  expect(drift('cramer_von_mises', repeat(3, 1), repeat(1, 3)).score).toBeCloseTo(34 / 70, 12);
});

test('permutations come near the exact p', () => {
  expect(drift('TVD', repeat(3, 1), repeat(1, 3)).score).toBeCloseTo(34 / 70, 1);
  expect(drift('empirical_mmd', repeat(3, 1), repeat(1, 3)).score).toBeCloseTo(34 / 70, 1);
  // z = 1, less the continuity correction.
  expect(drift('TVD', repeat(10_050, 9950), repeat(9950, 10_050)).score).toBeCloseTo(0.322, 1);
});

test('thousands of thin levels: no drift by chance, and drift where half are new', () => {
  const random = seededRandom(1);
  const ids = (from: number) => times(6000, () => `id${from + random.below(4000)}`);
  const [a, b, moved] = [ids(0), ids(0), ids(2000)];
  for (const name of ['chisquare', 'g_test', 'TVD']) {
    expect(drift(name, a, b).score).toBeGreaterThan(0.05);
    expect(drift(name, moved, b).score).toBeLessThanOrEqual(0.001);
  }
});

test('a subsample follows the seed, not the order of rows', () => {
  const random = seededRandom(2);
  const [a, b] = [times(3000, random.normal), times(20, random.normal)];
  const result = drift('empirical_mmd', a, b);
  expect(drift('empirical_mmd', shuffle([...a], random), b)).toEqual(result);
  expect(drift('empirical_mmd', a, b, 1)).not.toEqual(result);
});

test.for([
  ['TVD', 4, 101],
  ['empirical_mmd', 1e6, 15],
] as const)('%s alarms on about 5 in 100 quiet nights, and on a real change', ([name, levels, size]) => {
  const random = seededRandom(name);
  const night = (rows: number) => times(rows, () => random.below(levels));
  const alarms = times(300, (seed) => drift(name, night(size), night(2 * size + 1), seed).score).filter(
    (p) => p < 0.05,
  );
  // The central 99% of Binomial(300, 0.05).
  expect(alarms.length).toBeGreaterThanOrEqual(6);
  expect(alarms.length).toBeLessThanOrEqual(25);
  const narrow = night(80).map((value) => Math.floor(value / 2));
  expect(drift(name, narrow, night(80)).score).toBeLessThan(0.01);
});

test.for([
  ['numerical', 2, 1000, 'z'],
  ['numerical', 5, 1000, 'chisquare'],
  ['numerical', 6, 1000, 'ks'],
  ['numerical', 5, 1001, 'jensenshannon'],
  ['numerical', 6, 1001, 'wasserstein'],
  ['categorical', 2, 1000, 'z'],
  ['categorical', 50, 1000, 'chisquare'],
  ['categorical', 2, 1001, 'jensenshannon'],
  ['text', 50, 1000, 'perc_text_content_drift'],
  ['text', 50, 1001, 'abs_text_content_drift'],
] as const)('the default for a %s column of %i values and %i rows is %s', ([kind, levels, rows, name]) => {
  // Only the experiment has the last value.
  const baseline = sampleOf(times(rows, (i) => i % (levels - 1)));
  expect(
    defaultDriftMethod(kind, sampleOf(times(rows > 1000 ? rows : 100, () => levels)), baseline).name,
  ).toBe(name);
});
