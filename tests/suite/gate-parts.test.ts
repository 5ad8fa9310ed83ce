import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { suiteOf, type TestSpec } from '../../src/config/suite-file.js';
import type { Frame } from '../../src/query/frame.js';
import { chooseSuspects, recheckDesign } from '../../src/suite/gate/recheck.js';
import { findGate, planSuite } from '../../src/suite/plan.js';
import type { GateExtras } from '../../src/suite/statistics/statistic.js';
import { assess } from '../../src/verdict/assess.js';
import { spec } from '../support/cli.js';
import { type Columns, frameOf } from '../support/suite.js';

const fill = <T>(length: number, value: (i: number) => T) => Array.from({ length }, (_, i) => value(i));
const gateSpec = (params = {}) =>
  spec('gate', 'regression_p_value', [], ['greater_than', { other: 0.01 }], { statistic_params: params });

function plan(specs: object[], experiment: Frame) {
  return planSuite(suiteOf(specs as TestSpec[]), { experiment, baselines: [], runConfig: undefined });
}

function verdict(specs: object[], now: Columns, before: Columns[], extras: GateExtras = {}) {
  const experiment = frameOf(now);
  const quality = Object.keys(now).flatMap((name) =>
    name.endsWith('_score') ? { name, greaterIsBetter: true } : [],
  );
  const baselines = before.map((columns) => frameOf(columns));
  return assess(plan(specs, experiment), { experiment, baselines, ...extras }, quality);
}

/** Eight fresh scores for each of the first `count` documents. */
const fresh = (count: number, score: (document: number, repeat: number) => number) =>
  frameOf({
    raw_document_id: fill(8 * count, (i) => `r${i >> 3}`),
    a_score: fill(8 * count, (i) => score(i >> 3, i % 8)),
  });

describe('the recheck', () => {
  const steady = { a_score: fill(40, () => 5) };
  const ruined = (count: number) => ({ a_score: fill(40, (i) => (i < count ? 1 : 5)) });
  const exact = [gateSpec({ permutations: 100_000 })];

  test('against one run, k ruined documents have p = 9^-k, and three are enough', () => {
    const run = (count: number) =>
      verdict(exact, ruined(count), [steady], { recheck: { fresh: fresh(5, (d) => (d < count ? 1 : 5)) } })
        .tests[0];
    expect(run(2).parts![1].p).toBeCloseTo(1 / 81, 3);
    expect(run(2).status).toBe('passed');
    const { parts, value, status } = run(3);
    expect(parts).toMatchObject([
      { kind: 'all_documents', share: 3 / 4, failed: false },
      { kind: 'recheck', share: 1 / 4, failed: true },
    ]);
    expect(value).toBeCloseTo(1 / 729 / (1 / 4), 2);
    expect(status).toBe('failed');
  });

  test('against three runs the first is left out, so one ruined document has p = 1 / C(10, 2)', () => {
    const extras = { recheck: { fresh: fresh(3, (d) => (d < 1 ? 1 : 5)) } };
    expect(verdict(exact, ruined(1), [ruined(1), steady, steady], extras).tests[0].parts![1].p).toBeCloseTo(
      1 / 45,
      3,
    );
  });

  test('the choice of documents does not depend on the runs that are tested against', () => {
    const random = seededRandom(1);
    const night = (low = 0) =>
      frameOf({ a_score: fill(100, (i) => (i < low ? -20 : 0) + 10 * random.uniform()) });
    const [experiment, first] = [night(2), night()];
    const { gate } = findGate(plan([gateSpec()], experiment))!;
    const choices = fill(20, () => {
      const baselines = [first, night(), night()];
      return chooseSuspects({ experiment, baselines }, gate, recheckDesign(100, baselines, 0.0025)!).join();
    });
    expect(new Set(choices).size).toBe(1);
    expect(choices[0].split(',').slice(0, 2).sort()).toEqual(['r0', 'r1']);
  });

  test('with the lowest documents of a quiet night always rechecked, p is still uniform', () => {
    const random = seededRandom(2);
    const ps = fill(300, () => {
      const [now, before] = fill(2, () => fill(20, () => random.normal()));
      const order = [...now.keys()].sort((a, b) => now[a] - now[b]);
      const sides = [now, before].map((values) => ({ a_score: order.map((d) => values[d]) }));
      const extras = { recheck: { fresh: fresh(5, () => random.normal()) } };
      return verdict([gateSpec({ permutations: 199 })], sides[0], [sides[1]], extras).tests[0].parts![1].p!;
    });
    // Binomial(300, 0.1) lies between 15 and 47 with probability 0.998.
    expect(ps.filter((p) => p <= 0.1).length).toBeGreaterThanOrEqual(15);
    expect(ps.filter((p) => p <= 0.1).length).toBeLessThanOrEqual(47);
  });

  test('repeats that a cache gave are not believed', () => {
    const [now, before] = [0, 1].map((night) => ({ a_score: fill(40, (i) => 3 + ((i + night) % 2)) }));
    const cached = frameOf({
      raw_document_id: fill(40, (i) => `r${2 * (i >> 3)}`),
      a_score: fill(40, () => 3),
    });
    const { tests, notes } = verdict([gateSpec()], now, [before], { recheck: { fresh: cached } });
    expect(tests[0]).toMatchObject({ status: 'passed', parts: [{}, { p: null }] });
    expect(notes.join()).toContain('cache');
  });
});

describe('segments', () => {
  const desk = fill(60, (i) => (i < 12 ? 'sport' : i % 2 ? 'news' : null));
  // Sport loses a point in each of its 12 documents, and the others gain and lose as much.
  const now = { desk, a_score: fill(60, (i) => (i < 12 ? 2 : i % 4 < 2 ? 2 : 4)) };
  const before = [{ desk, a_score: fill(60, () => 3) }];

  test('one that got worse is named where the whole passes', () => {
    expect(verdict([gateSpec()], now, before).tests[0].status).toBe('passed');
    const [result] = verdict([gateSpec()], now, before, { segments: ['desk'] }).tests;
    expect(result.status).toBe('failed');
    expect(result.parts!.filter(({ failed }) => failed)).toMatchObject([
      { share: 1 / 4, segment: { column: 'desk', value: 'sport', rows: 12 }, changes: [{ change: -1 }] },
    ]);
  });

  test('min_effect applies to the mean of the segment', () => {
    const status = (min_effect: number) =>
      verdict([gateSpec({ min_effect })], now, before, { segments: ['desk'] }).tests[0].status;
    expect([status(1), status(1.1)]).toEqual(['failed', 'passed']);
  });
});

describe('beyond_noise', () => {
  const sides = ['{EXPERIMENT}.a_score', '{BASELINE}.a_score'];
  const shape = (rest: object) =>
    spec('shape', 'scaled_ks_stat', sides, ['less_than', { other: 0.25 }], rest);
  const known = shape({ critical: false, beyond_noise: true });
  const scores = (length: number, low: number) => ({ a_score: fill(length, (i) => (i < low ? 2 : 4)) });

  test.for([
    ['three of ten fall, as they do on 1 night in 8', scores(10, 3), scores(10, 0), 'passed', 'within noise'],
    ['thirty of a hundred fall', scores(100, 30), scores(100, 0), 'warned', undefined],
    ['thirty of a hundred rise', scores(100, 0), scores(100, 30), 'passed', 'the change is for the better'],
  ] as const)('%s', ([, now, before, status, reason]) => {
    const [result, plain] = verdict([known, { ...shape({}), name: 'plain' }], now, [before]).tests;
    expect([result.status, result.reason, plain.status]).toEqual([status, reason, 'failed']);
  });

  test('a floor fails only where clearly more than a tenth are on it', () => {
    const floor = spec('floor', 'percentile', ['a_score'], ['greater_than', { other: 2 }], {
      statistic_params: { percentage: 0.1 },
      beyond_noise: true,
    });
    expect([2, 6].map((low) => verdict([floor], scores(10, low), []).tests[0].status)).toEqual([
      'passed',
      'failed',
    ]);
  });

  test('a critical test without it is pointed out, on a night that it passes too', () => {
    // Ten documents differ. Swapped at random, a net six or more go one way with probability 112 / 1024.
    const [now, before] = [0, 1].map((night) => ({
      a_score: fill(20, (i) => (i < 10 && i % 2 === night ? 2 : 4)),
    }));
    const { tests, noisy_tests: noisy } = verdict([shape({})], now, [before]);
    expect([tests[0].status, noisy!.names]).toEqual(['passed', ['shape']]);
    expect(Math.abs(noisy!.rate - 112 / 1024)).toBeLessThan(0.05);
  });
});

test('a document collapses only far beyond the noise of the others', () => {
  const night = (seed: number, noise: number) => {
    const random = seededRandom(seed);
    return Object.fromEntries(
      [...'abcdef'].map((name) => [`${name}_score`, fill(50, () => 5 - random.below(noise + 1))]),
    );
  };
  const withFirst = (columns: Record<string, number[]>, score: number) =>
    Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values.with(0, score)]));
  const collapsed = (noise: number, score: number) =>
    verdict([gateSpec()], withFirst(night(1, noise), score), [withFirst(night(2, noise), 5)]).collapsed;
  expect([collapsed(1, 1), collapsed(0, 3), collapsed(0, 4), collapsed(4, 3)]).toEqual([[0], [0], [], []]);
});
