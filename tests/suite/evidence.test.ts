import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { JsonFile } from '../../src/config/json-file.js';
import { SuiteEditor } from '../../src/config/suite-edit.js';
import { parseSuite, suiteOf, type TestSpec } from '../../src/config/suite-file.js';
import { agreement } from '../../src/stats/agreement.js';
import { SequentialTest } from '../../src/stats/sequential.js';
import { worstRowsOf } from '../../src/suite/worst-rows.js';
import { evaluateSuite } from '../../src/suite/evaluate.js';
import { noiseOf } from '../../src/suite/noise.js';
import { planSuite } from '../../src/suite/plan.js';
import { spec } from '../support/cli.js';
import { type Columns, frameOf } from '../support/suite.js';

function explained(test: object, experiment: Columns, baseline: Columns = experiment) {
  const comparison = { experiment: frameOf(experiment), baselines: [frameOf(baseline)] };
  const tests = planSuite(suiteOf([test as TestSpec]), { ...comparison, runConfig: undefined });
  const [result] = evaluateSuite(tests, comparison).tests;
  return {
    rows: worstRowsOf(tests[0], result, comparison).map(({ row }) => row),
    noise: noiseOf(tests, comparison)[0],
  };
}
const BOTH = ['{EXPERIMENT}.x', '{BASELINE}.x'];

test('the rows that drive a test lie on the side on which it failed', () => {
  const x = [3, 1, 9, null, 2, 5, 4];
  expect(explained(spec('t', 'mean', ['x'], ['greater_than', { other: 5 }]), { x }).rows).toEqual([
    1, 4, 0, 6, 5,
  ]);
  expect(explained(spec('t', 'max', ['x'], ['less_than', { other: 5 }]), { x }).rows[0]).toBe(2);
  expect(explained(spec('t', 'null_count', ['x'], ['equal_to', { other: 0 }]), { x }).rows).toEqual([3]);
  expect(
    explained(
      spec('t', 'scaled_ks_stat', BOTH, ['less_than', { other: 0.1 }]),
      { x: [4, 1, 3, 5] },
      { x: [4, 4, 4, 4] },
    ).rows,
  ).toEqual([1, 2]);
  const wrong = spec('t', 'category_count', ['x'], ['equal_to', { other: 0 }], {
    statistic_params: { category: 'no' },
  });
  expect(explained(wrong, { x: ['yes', 'no', 'yes'] }).rows).toEqual([1]);
});

test('noise is how often a test fails when rows are swapped at random', () => {
  // Two documents differ, and the sums differ when both land on the same side: half of the time.
  const { noise } = explained(
    spec('t', 'diff_sum', BOTH, ['equal_to', { other: 0 }]),
    { x: [1, 1, 7, 9] },
    { x: [2, 2, 7, 9] },
  );
  expect(Math.abs(noise!.rate - 0.5)).toBeLessThan(0.11);
});

test.for([2, 4])('looking after every document stops few quiet nights, with %i runs', (runs) => {
  const random = seededRandom(runs);
  const stopped = (loss: number) =>
    Array.from({ length: 300 }, () => {
      const sequential = new SequentialTest();
      return Array.from({ length: 150 }).some(() => {
        sequential.add([
          Array.from({ length: runs }, (_, run) => -(random.normal() ** 2) - (run === 0 ? loss : 0)),
        ]);
        return sequential.evidence > 10;
      });
    }).filter(Boolean).length;
  // Ville's bound is 30 of 300.
  expect(stopped(0)).toBeLessThanOrEqual(30);
  expect(stopped(1.5)).toBeGreaterThan(290);
});

test("agreement is SciPy's, and kappa that of the confusion matrix", () => {
  const [a, b] = [
    [1, 2, 2, 3, 4, 4, 5, 5, 3, 1],
    [1, 1, 3, 3, 3, 5, 4, 5, 2, 2],
  ].map((values) => Float64Array.from(values));
  const groups = [...'abcdefghij'];
  const result = agreement(a, b, groups);
  expect(Object.values(result).map(({ value }) => value)).toEqual(
    [0.8302050989539355, 0.7089175569585666, 0.8205128205128205, 0.1].map((value) =>
      expect.closeTo(value, 12),
    ),
  );
  for (const { value, interval } of Object.values(result))
    expect(interval![0] < value! && value! < interval![1]).toBe(true);
  expect(agreement(a, new Float64Array(10).fill(3), groups).spearman).toEqual({
    value: null,
    interval: null,
  });
});

test('adding a test to any layout of a suite file only inserts text', () => {
  const test = (name: string) => spec(name, 'mean', ['x'], ['less_than', { other: 1 }]) as TestSpec;
  const gap = fc.constantFrom('', ' ', '\n', '\r\n\t', ' /* ], */ ', ' // note, ]\n');
  fc.assert(
    fc.property(
      fc.array(gap, { minLength: 4, maxLength: 4 }),
      fc.nat(2),
      fc.boolean(),
      fc.constantFrom('list', 'export', 'bare'),
      ([a, b, c, d], count, comma, kind) => {
        const items = ['p', 'q']
          .slice(0, kind === 'bare' ? 1 : count)
          .map((name) => JSON.stringify(test(name)));
        const list = `[${a}${items.join(`,${b}`)}${c}${comma && count > 0 ? ',' : ''}${d}]`;
        const text = { list, export: `{"project": {}, "test_specs": ${list}}`, bare: `${a}${items[0]}${d}` }[
          kind
        ];
        const editor = new SuiteEditor(parseSuite(new JsonFile('t.json', text)));
        editor.put(test('new'));
        expect(editor.suite.tests.map(({ spec }) => spec)).toEqual([
          ...items.map((item) => JSON.parse(item)),
          test('new'),
        ]);
        let at = 0;
        for (const character of editor.text) if (character === text.replace(/\s/g, '')[at]) at++;
        expect(at).toBe(text.replace(/\s/g, '').length);
      },
    ),
  );
});
