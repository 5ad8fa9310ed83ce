import { expect, test } from 'vitest';
import { seededRandom } from '../../../src/base/random.js';
import { MMD_ROWS, mmdTest } from '../../../src/drift/methods/mmd.js';
import { drift, times } from '../../support/drift.js';

const OPTIONS = { seed: 0, standardize: true, permutations: 199 };
const columns = (...values: number[][]): Float64Array[] => values.map((column) => Float64Array.from(column));

/** Two normal columns in very different units. */
function correlated(rows: number, correlation: number, seed: number | string): Float64Array[] {
  const random = seededRandom(seed);
  const x = times(rows, random.normal);
  return columns(
    x,
    x.map((value) => 1000 * (correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal())),
  );
}

test('finds a flipped correlation that neither column shows', () => {
  const [a, b] = [correlated(150, 0.7, 1), correlated(150, -0.7, 2)];
  for (const k of [0, 1]) expect(drift('ks', [...a[k]], [...b[k]]).score).toBeGreaterThan(0.05);
  expect(mmdTest(a, b, OPTIONS).pValue).toBe(1 / 200);
  expect(mmdTest(a, b, { ...OPTIONS, standardize: false }).pValue).toBeGreaterThan(0.05);
});

test('alarms on about 5 in 100 quiet nights', () => {
  const night = (seed: number) =>
    mmdTest(correlated(30, 0.7, `a${seed}`), correlated(15, 0.7, `b${seed}`), { ...OPTIONS, seed }).pValue;
  const alarms = times(300, night).filter((p) => p <= 0.05);
  // The central 99% of Binomial(300, 0.05).
  expect(alarms.length).toBeGreaterThanOrEqual(6);
  expect(alarms.length).toBeLessThanOrEqual(25);
});

test('the statistic of two points, worked by hand, without the rows that have a null', () => {
  const result = mmdTest(columns([0, 0, NaN], [0, 0, 9]), columns([3, 3, 3, 9], [4, 4, 4, NaN]), OPTIONS);
  const between = (Math.exp(-1 / 2) + Math.exp(-2) + Math.exp(-8)) / 3;
  expect(result.statistic).toBeCloseTo(2 - 2 * between, 12);
  expect(result.rows).toEqual({ experiment: 2, baseline: 3 });
});

test('a large side is subsampled, whatever the order of its rows and however often they repeat', () => {
  const scores = (rows: number, seed: number) =>
    correlated(rows, 0.5, seed).map((column) => column.map(Math.sign));
  const [a, b] = [scores(5000, 3), scores(60, 4)];
  const result = mmdTest(a, b, OPTIONS);
  expect(result.rows).toEqual({ experiment: MMD_ROWS, baseline: 60 });
  expect(result.pValue).toBeGreaterThan(0.05);
  expect(
    mmdTest(
      a.map((column) => column.reverse()),
      b,
      OPTIONS,
    ),
  ).toEqual(result);
});

test('finds a small shift of 3,072 dimensions', () => {
  const random = seededRandom(5);
  const side = (shift: number) => columns(...times(3072, () => times(20, () => random.uniform() + shift)));
  expect(mmdTest(side(0.05), side(0), { ...OPTIONS, standardize: false }).pValue).toBe(1 / 200);
});

test('constant columns are unchanged, and bad ones cannot tell', () => {
  const constant = columns([1, 1, 1], [0.1, 0.1, 0.1]);
  expect(mmdTest(constant, constant, OPTIONS).pValue).toBe(1);
  expect(() => mmdTest(columns([1, 2], [NaN, NaN]), constant, OPTIONS)).toThrow(/at least 2 rows/);
  expect(() => mmdTest(columns([1, 2], [1, Infinity]), constant, OPTIONS)).toThrow(/infinite/);
  expect(() => mmdTest(columns([1, 2]), constant, OPTIONS)).toThrow(/1 dimensions and the baseline 2/);
});
