import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { documentsToDetect } from '../../src/stats/power.js';
import { decide, gateForTries } from '../../src/try/decide.js';
import { type Columns, frameOf } from '../support/suite.js';

function decided(variant: Columns, baselines: Columns[], minEffect = 0) {
  const columns = Object.keys(variant).map((name) => ({ name, greaterIsBetter: name !== 'errors' }));
  return decide(
    { experiment: frameOf(variant), baselines: baselines.map((one) => frameOf(one)) },
    { columns, alpha: 0.01, permutations: 1999, seed: 0, minEffect: () => minEffect },
  );
}
const all = (score: number, count = 20) => Array(count).fill(score);

test.each([
  ['better', { a: all(5), errors: all(3) }],
  ['better', { a: all(4), errors: all(2) }],
  ['worse', { a: all(4), errors: all(4) }],
  ['mixed', { a: all(5), errors: all(4) }],
  ['unclear', { a: all(4), errors: all(3) }],
])('%s', (result, variant) => {
  expect(decided(variant, [{ a: all(4), errors: all(3) }])).toMatchObject({ result, documents_needed: null });
});

test('each direction has half of the threshold', () => {
  // With every one of n documents better, the two-sided p is 2 / 2^n: 0.016 for 7, and 0.0039 for 9.
  const few = decided({ a: all(5, 7) }, [{ a: all(4, 7) }]);
  expect(few.result).toBe('unclear');
  expect(few.p.better).toBeCloseTo(2 / 128, 2);
  expect(few.documents_needed).toBeGreaterThan(7);
  expect(decided({ a: all(5, 9) }, [{ a: all(4, 9) }]).result).toBe('better');
});

test('the threshold is halved for each baseline run short of three', () => {
  const gate = { columns: [], alpha: 0.01, permutations: 1999, seed: 0, minEffect: () => 0 };
  expect([1, 2, 3, 4].map((runs) => gateForTries(gate, runs).alpha)).toEqual([0.0025, 0.005, 0.01, 0.01]);
});

test('a real change below min_effect is unclear, and asks for no more documents', () => {
  const variant = { a: [...all(5, 12), ...all(4, 28)] };
  expect(decided(variant, [{ a: all(4, 40) }], 0.3).result).toBe('better');
  expect(decided(variant, [{ a: all(4, 40) }], 0.31)).toMatchObject({
    result: 'unclear',
    belowMinEffect: true,
    documents_needed: null,
  });
});

test('the documents that it would take follow the textbook formula', () => {
  // z(0.975) + z(0.8) = 1.960 + 0.842, and 30 × (2.802 / 1)² = 235.5.
  expect(documentsToDetect(1, 30, 0.025, 1)).toBe(236);
  expect(documentsToDetect(2, 30, 0.25, 10)).toBe(59);
});

test('an unchanged app is unclear on at least 95% of 200 seeded tries against one baseline', () => {
  const random = seededRandom('tries');
  const noisy = (): Columns =>
    Object.fromEntries(
      ['a', 'b', 'c'].map((name) => [name, all(0, 30).map((_, d) => 2 + (d % 3) + random.below(2))]),
    );
  const baseline = noisy();
  const results = Array.from({ length: 200 }, () => decided(noisy(), [baseline]).result);
  expect(results.filter((result) => result === 'unclear').length).toBeGreaterThanOrEqual(190);
});
