import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ASSERTIONS } from '../../src/suite/assertions.js';
import { ROOT, spec } from '../support/cli.js';
import { evaluate, statistic } from '../support/suite.js';

const VALUES = [2, 4, null, 4, 10];

test.for([
  ['mean', {}, 5],
  ['median', {}, 4],
  ['percentile', { percentage: 0.9 }, 8.2],
  ['min', {}, 2],
  ['max', {}, 10],
  ['sum', {}, 20],
  ['std', {}, Math.sqrt(12)],
  ['mode', {}, 4],
  ['count', {}, 4],
  ['null_count', {}, 1],
  ['null_share', {}, 0.2],
  ['distinct_count', {}, 3],
  ['category_count', { category: 4 }, 2],
  ['category_share', { category: '4' }, 0.5],
] as const)('%s, worked by hand', ([name, params, expected]) => {
  const result = statistic(name, params, VALUES);
  expect(result.value).toBeCloseTo(expected, 12);
  expect(result.inputs).toMatchObject([{ values: 4, nulls: 1 }]);
});

test('differences are first minus second', () => {
  expect(statistic('diff_max', {}, [1, 2], [5]).value).toBe(-3);
  expect(statistic('abs_diff_max', {}, [1, 2], [5]).value).toBe(3);
  expect(statistic('diff_category_share', { category: 'a' }, ['a', 'b'], ['b']).value).toBe(0.5);
});

test('several baseline runs are pooled, but averaged where a statistic grows with the rows', () => {
  expect(statistic('diff_median', {}, [0], [1, 2], [9]).value).toBe(-2);
  expect(statistic('diff_sum', {}, [0], [1, 2], [9]).value).toBe(-6);
  expect(statistic('diff_count', {}, [1, 1], [1, 2], [3, 4]).value).toBe(0);
});

test('the mode of text is text, and a scalar must be one value', () => {
  expect(
    evaluate(spec('t', 'mode', ['x'], ['equal_to', { other: 'b' }]), { x: ['a', 'b', 'b'] }).status,
  ).toBe('passed');
  expect(statistic('scalar', {}, [7, 7]).value).toBe(7);
  expect(statistic('scalar', {}, [7, 8])).toMatchObject({ status: 'errored', value: null });
});

test('no values is an error, but a count of rows that a filter turned down is 0', () => {
  for (const name of ['mean', 'sum', 'count'])
    expect(statistic(name, {}, [null, null]).status).toBe('errored');
  expect(statistic('null_share', {}, [null, null]).value).toBe(1);
  const count = spec('t', 'count', [['x', 'x < 0']], ['equal_to', { other: 0 }]);
  expect(evaluate(count, { x: [1, 2] }).status).toBe('passed');
  expect(evaluate(count, { x: [null, null] }).status).toBe('errored');
});

const cases = JSON.parse(fs.readFileSync(`${ROOT}/fixtures/reference-values.json`, 'utf8'));

test.for<{ name: string; expected: Record<string, number>; experiment: number[]; baseline: number[] }>(cases)(
  "SciPy's values on $name",
  ({ expected, experiment, baseline }) => {
    for (const [name, value] of Object.entries(expected))
      expect(Math.abs(Number(statistic(name, {}, experiment, baseline).value) - value), name).toBeLessThan(
        1e-6,
      );
  },
);

test('the scaled pair is symmetric and lies from 0 to 1', () => {
  const sample = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 30 });
  fc.assert(
    fc.property(fc.constantFrom('scaled_ks_stat', 'scaled_chi2_stat'), sample, sample, (name, a, b) => {
      const value = statistic(name, {}, a, b).value as number;
      expect(value).toBeCloseTo(statistic(name, {}, b, a).value as number, 7);
      expect(value >= 0 && value <= 1).toBe(true);
    }),
  );
});

test.for([
  ['equal_to', { other: 0.3 }, [0.1 + 0.2], [0.31]],
  ['not_equal_to', { other: 1 }, [2], [1]],
  ['less_than', { other: 1 }, [0.9], [1]],
  ['less_than_or_equal_to', { other: 1 }, [1], [1.1]],
  ['greater_than', { other: 1 }, [1.1], [1]],
  ['greater_than_or_equal_to', { other: 1 }, [1], [0.9]],
  ['close_to', { other: 1, tolerance: 0.1 }, [0.9, 1.1], [0.89, 1.11]],
  ['between', { lower: 1, upper: 2 }, [1, 2], [0.9, 2.1]],
  ['outside', { lower: 1, upper: 2 }, [0.9, 2.1], [1, 2]],
] as const)('%s at its edges', ([name, params, holds, fails]) => {
  const check = ASSERTIONS.get(name)!.parse(params);
  expect([...holds, ...fails].filter(check.holds)).toEqual(holds);
});
