import fc from 'fast-check';
import { expect, test } from 'vitest';
import { spec } from '../support/cli.js';
import { evaluate } from '../support/suite.js';

const X = ['{EXPERIMENT}.x'];
const BOTH = ['{EXPERIMENT}.x', '{BASELINE}.x'];
const CHANGE = '{EXPERIMENT}.x - {BASELINE}.x';

/** The assertions that hold for a value on, above and below their threshold. */
const ON = ['equal_to', 'less_than_or_equal_to', 'greater_than_or_equal_to', 'close_to', 'between'];
const ABOVE = ['not_equal_to', 'greater_than', 'greater_than_or_equal_to', 'outside'];
const BELOW = ['not_equal_to', 'less_than', 'less_than_or_equal_to', 'outside'];

function passing(
  name: string,
  selects: string[],
  other: number,
  x: (number | null)[],
  ...baselines: number[][]
) {
  const assertions: [string, object][] = [
    ['equal_to', { other }],
    ['not_equal_to', { other }],
    ['less_than', { other }],
    ['less_than_or_equal_to', { other }],
    ['greater_than', { other }],
    ['greater_than_or_equal_to', { other }],
    ['close_to', { other, tolerance: 0 }],
    ['between', { lower: other, upper: other }],
    ['outside', { lower: other, upper: other }],
  ];
  const rest = { statistic_params: name.endsWith('percentile') ? { percentage: 0.1 } : {} };
  const runs = baselines.map((x) => ({ x }));
  return assertions
    .filter(
      (assertion) => evaluate(spec('t', name, selects, assertion, rest), { x }, ...runs).status === 'passed',
    )
    .map(([assertion]) => assertion);
}

test('equal means differ by 0, in the status and in the value', () => {
  expect(passing('diff_mean', BOTH, 0, [0.3, 0], [0.1, 0.2])).toEqual(ON);
  const test = spec('t', 'diff_mean', BOTH, ['greater_than_or_equal_to', { other: 0 }]);
  expect(evaluate(test, { x: [0.3, 0] }, { x: [0.1, 0.2] }).value).toBe(0);
});

test('values that cancel are on the threshold', () => {
  expect(passing('sum', X, 0, [0.1, 0.2, null, -0.3])).toEqual(ON);
  expect(passing('std', X, 0, [0.1, 0.1, 0.1])).toEqual(ON);
  expect(passing('std', X, 0, Array(7).fill(1e9 + 0.3))).toEqual(ON);
  expect(passing('percentile', X, 0, [-3, 7, 8, 9])).toEqual(ON);
  expect(passing('mean', [CHANGE], 0, [0.3, 0], [0.1, 0.2])).toEqual(ON);
  expect(passing('sum', [`coalesce(-(${CHANGE}) / 3, 0)`], -0.1, [1e9 + 0.3, null], [1e9, 1])).toEqual(ON);
  expect(passing('diff_sum', BOTH, 0, [0], [0.1], [0.2], [-0.3])).toEqual(ON);
});

test('rows that change by the same amount compare and count as equal', () => {
  const runs = [
    [0.3, 0.2, 1e9 + 0.1],
    [0.2, 0.1, 1e9],
  ] as [number[], number[]];
  expect(passing('mean', [`${CHANGE} >= 0.1`], 1, ...runs)).toEqual(ON);
  expect(passing('distinct_count', [CHANGE], 1, ...runs)).toEqual(ON);
  expect(passing('scalar', [CHANGE], 0.1, ...runs)).toEqual(ON);
});

test('a shift of decimal data is found exactly, at any magnitude', () => {
  const names = ['mean', 'median', 'percentile', 'min', 'max', 'mode', 'sum', 'std'];
  fc.assert(
    fc.property(
      fc.constantFrom(...names),
      fc.constantFrom('diff_', 'abs_diff_', ''),
      fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 2, maxLength: 12 }),
      fc.constantFrom(0, 1e10),
      fc.constantFrom(-16, -1, 3),
      fc.nat(9),
      (name, prefix, digits, offset, exponent, shift) => {
        const decimal = (units: number) => Number(`${units}e${exponent}`);
        const runs = [shift, 0].map((add) => digits.map((digit) => decimal(offset + digit + add)));
        const units = name === 'std' ? 0 : name === 'sum' ? shift * digits.length : shift;
        const against = (threshold: number) =>
          passing(prefix + name, prefix ? BOTH : [CHANGE], decimal(threshold), runs[0], runs[1]);
        expect([against(units), against(units - 1), against(units + 1)]).toEqual([ON, ABOVE, BELOW]);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

test('tiny values and small real differences still decide', () => {
  expect(passing('min', X, 0, [1e-20, 0.5])).toEqual(ABOVE);
  expect(passing('median', X, 0, [0, 1e-20, 0.5])).toEqual(ABOVE);
  expect(passing('scalar', X, 1e-15, [1e-20])).toEqual(BELOW);
  expect(passing('diff_mean', BOTH, 0, [1e-15], [2e-15])).toEqual(BELOW);
  expect(passing('diff_mean', BOTH, 0, [1e9 + 0.3001], [1e9 + 0.3])).toEqual(ABOVE);
  expect(passing('diff_max', BOTH, 0, [4e15 + 1], [4e15])).toEqual(ABOVE);
  const [low, high] = [0, 100].map((start) => Array.from({ length: 40 }, (_, i) => start + i));
  expect(passing('ks', BOTH, 0, low, high)).toEqual(ABOVE);
  expect(passing('ks', BOTH, 1e-15, low, high)).toEqual(BELOW);
});

test.for([
  [1e9 + 0.1, 1e9, 0.1, 0.099],
  [-1e9 - 0.3, 1e9, -0.3, -0.299],
  [0.1 + 0.2, 0.3, 0, -0.001],
])('%d ± %d includes %d and not %d', ([other, tolerance, inside, outside]) => {
  const status = (x: number) =>
    evaluate(spec('t', 'mean', X, ['close_to', { other, tolerance }]), { x: [x] }).status;
  expect([status(inside), status(outside)]).toEqual(['passed', 'failed']);
});
