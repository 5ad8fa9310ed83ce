import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { regressionTest } from '../../src/stats/gate.js';
import { spec } from '../support/cli.js';
import { type Columns, evaluate } from '../support/suite.js';

const gate = (params: object, experiment: Columns, ...baselines: Columns[]) =>
  evaluate(
    spec('gate', 'regression_p_value', [], ['greater_than', { other: 0.01 }], { statistic_params: params }),
    experiment,
    ...baselines,
  );
const fill = <T>(length: number, value: (i: number) => T) => Array.from({ length }, (_, i) => value(i));
const EXACT = { permutations: 40_000 };

test('with steps of one point it is the sign test', () => {
  // 8 worse and 2 better: P(Binomial(10, 1/2) >= 8) = 56/1024.
  const result = gate(
    EXACT,
    { a_score: fill(30, (i) => (i < 8 ? 2 : i < 10 ? 4 : 3)) },
    { a_score: fill(30, () => 3) },
  );
  expect(result.value).toBeCloseTo(56 / 1024, 2);
  expect(result.columns![0]).toMatchObject({ worse: 8, better: 2, pairs: 30 });
});

test('with three baseline runs, two worse documents have p = 1/16', () => {
  const steady = { a_score: [3, 3, 3] };
  expect(gate(EXACT, { a_score: [2, 2, 3] }, steady, steady, steady).value).toBeCloseTo(1 / 16, 2);
});

test('a baseline run that lacks the documents adds no evidence', () => {
  const elsewhere = { id: ['x', 'y', 'z'], a_score: [3, 3, 3] };
  expect(gate(EXACT, { a_score: [2, 2, 3] }, { a_score: [3, 3, 3] }, elsewhere).value).toBeCloseTo(1 / 4, 1);
});

test("the interval is SciPy's", () => {
  // scipy.stats.ttest_rel([3, 4, 2, 5, 1], [4, 4, 4, 4, 4]).confidence_interval()
  const [{ change, interval }] = gate(
    {},
    { a_score: [3, 4, 2, 5, 1] },
    { a_score: [4, 4, 4, 4, 4] },
  ).columns!;
  expect(change).toBe(-1);
  expect(interval![0]).toBeCloseTo(-2.9632431614775574, 6);
  expect(interval![1]).toBeCloseTo(0.9632431614775574, 6);
});

test('an improvement or no change passes', () => {
  expect(gate({}, { a_score: fill(40, () => 5) }, { a_score: fill(40, () => 3) }).value).toBe(1);
  expect(gate({}, { a_score: fill(40, () => 3) }, { a_score: fill(40, () => 3) }).value).toBe(1);
});

test('refused summaries fail the gate, though they have no scores', () => {
  const run = (refused: number) => ({
    a_score: fill(400, (i) => (i < refused ? null : 4)),
    status: fill(400, (i) => (i < refused ? 'refused' : 'ok')),
    status_reason: fill(400, () => ''),
  });
  expect(gate({}, run(12), run(0))).toMatchObject({
    status: 'failed',
    columns: [{ name: 'summary_refused_or_empty', worse: 12 }, {}],
  });
});

test('a score that the experiment has lost is an error, not a pass', () => {
  const baseline = { a_score: fill(20, () => 3), b_score: fill(20, () => 3) };
  expect(gate({}, { a_score: baseline.a_score }, baseline)).toMatchObject({
    status: 'errored',
    reason: expect.stringContaining('b_score'),
  });
  expect(gate({}, { ...baseline, id: fill(20, (i) => `other${i}`) }, baseline).status).toBe('errored');
});

test('min_effect lets a real but small drop pass, and says so', () => {
  const runs = [{ a_score: fill(200, (i) => (i < 20 ? 3 : 4)) }, { a_score: fill(200, () => 4) }] as const;
  expect(gate({ min_effect: 0.1 }, ...runs).status).toBe('failed');
  expect(gate({ min_effect: { a_score: 0.2 } }, ...runs)).toMatchObject({
    status: 'passed',
    notes: expect.arrayContaining([expect.stringContaining('min_effect')]),
  });
});

test('too few rows to ever fail is said', () => {
  expect(gate({}, { a_score: [1, 1, 1] }, { a_score: [5, 5, 5] }).notes.join()).toContain('cannot fail');
});

test('on a large run the normal limit agrees with the binomial', () => {
  // scipy.stats.binom.sf(5099, 10000, 0.5) = 0.02329
  const experiment = Float64Array.from({ length: 10_000 }, (_, i) => (i < 5100 ? 2 : 4));
  expect(
    regressionTest([[experiment, new Float64Array(10_000).fill(3)]], { draws: 10_000, seed: 1 }).adjusted[0],
  ).toBeCloseTo(0.02329, 2);
});

test.for([1, 3])('quiet nights alarm at the stated rate, with %i baseline runs', (baselines) => {
  const random = seededRandom(baselines);
  let alarms = 0;
  for (let night = 0; night < 1000; night++) {
    // Skewed scores that share a document's luck, as a judge's do.
    const luck = fill(baselines + 1, () => fill(40, () => Number(random.uniform() < 0.1)));
    const panel = fill(4, () =>
      luck.map((run) => Float64Array.from(run, (bad) => 5 - 2 * bad - random.below(2))),
    );
    const { adjusted, composite } = regressionTest(panel, { draws: 199, seed: night });
    if (Math.min(composite, ...adjusted) <= 0.05) alarms++;
  }
  // The central 99.9% of Binomial(1000, 0.05).
  expect(alarms).toBeGreaterThanOrEqual(29);
  expect(alarms).toBeLessThanOrEqual(74);
});

test("one column's min_effect leaves the others' joint evidence alone", () => {
  // Each of nine columns is worse in three documents of its own: too few alone, but 27 together.
  const slipped = Object.fromEntries(
    fill(9, (c) => [`c${c}_score`, fill(60, (i) => (Math.floor(i / 3) === c ? 3 : 4))]),
  );
  const steady = Object.fromEntries(
    [...Object.keys(slipped), 'j_score'].map((name) => [name, fill(60, () => 4)]),
  );
  expect(gate({ min_effect: { j_score: 0.5 } }, { ...steady, ...slipped }, steady).status).toBe('failed');
});
