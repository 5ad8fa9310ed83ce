import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Frame } from '../../src/query/frame.js';
import { parseExpression } from '../../src/query/parse.js';
import { checkQuery, runQuery } from '../../src/query/query.js';
import { ExpressionError } from '../../src/query/syntax.js';
import { buildTable } from '../../src/table/table.js';

const experiment = Frame.of(
  'new',
  buildTable([
    { name: 'id', type: 'string', values: ['a', 'b', 'c'] },
    { name: 'x', type: 'int', values: [1, null, 3] },
    { name: 'odd "name"', type: 'string', values: ["It's U.S. Law. Yes 😀", 'NY', null] },
  ]),
  ['id'],
);
const baseline = Frame.of(
  'old',
  buildTable([
    { name: 'id', type: 'string', values: ['c', 'z', 'a'] },
    { name: 'x', type: 'float', values: [0.5, 9, 4] },
  ]),
  ['id'],
);

function selection(select: string, filter?: string) {
  const query = checkQuery({ select, filter }, experiment, [baseline], (_, problem) => new Error(problem));
  return runQuery(query, experiment, baseline);
}
const values = (select: string, filter?: string) =>
  Array.from(selection(select, filter).values, (value) => (Number.isNaN(value) ? null : value));
const TEXT = '"odd ""name"""';

test.for([
  ['1 + 2 * -x - 4 / 2', [-3, null, -7]],
  ['divide(1, subtract(x, 1))', [null, null, 0.5]],
  ['not x = 1 or x > 2 and false', [0, null, 1]],
  ['or(gt(x, 2), is_null(x), false)', [0, 1, 1]],
  ['and(lte(x, 1), true)', [1, null, 0]],
  ['coalesce(null, x, negate(abs(-7)))', [1, -7, 3]],
  [`contains(lower(${TEXT}), 'it''s')`, [1, 0, null]],
  [`length(${TEXT})`, [20, 2, null]],
  [`word_count(${TEXT})`, [4, 1, null]],
  [`sentence_count(${TEXT})`, [2, 1, null]],
  [`{EXPERIMENT}.${TEXT} = 'NY'`, [0, 1, null]],
] as const)('%s', ([select, expected]) => expect(values(select)).toEqual(expected));

test('two runs are joined by id, and unmatched rows are counted', () => {
  expect(values('matched_abs_diff({EXPERIMENT}.x, {BASELINE}.x)')).toEqual([3, 2.5]);
  expect(selection('{EXPERIMENT}.x - {BASELINE}.x').unmatched).toEqual({ experiment: 1, baseline: 1 });
  expect(values('{EXPERIMENT}.x', '{BASELINE}.x > 1')).toEqual([1]);
});

test('in a filter, {RUN} is the run that is selected from', () => {
  expect(values('{BASELINE}.x', '{RUN}.x > 1')).toEqual([9, 4]);
  expect(values('{EXPERIMENT}.x', '{RUN}.x > 1')).toEqual([3]);
});

test.for([
  ["x + 'a'", "add needs a number here, but this is text\n  x + 'a'\n      ^"],
  ['abs(x, x)', 'abs takes 1 argument, not 2'],
  ['constructor(x)', 'unknown function "constructor"'],
  ['(x', 'ends too soon'],
  ["'x", 'never closed'],
  ['{BASE}.x', 'unknown run {BASE}'],
  [`{BASELINE}.${TEXT}`, 'in old'],
  ['('.repeat(5000), 'nested deeper'],
  [`1${'+1'.repeat(5000)}`, 'nested deeper'],
] as const)('refuses %#', ([select, message]) => expect(() => values(select)).toThrow(message));

test('any text parses or gives an error with a place', () => {
  const piece = fc.constantFrom(
    'x',
    '{RUN}.',
    '(',
    ')',
    ',',
    "'",
    '"',
    '-',
    '<=',
    ' not ',
    ' or ',
    '1.5',
    'abs',
    '.',
    ' ',
    '😀',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      try {
        parseExpression(pieces.join(''));
      } catch (error) {
        expect(error).toBeInstanceOf(ExpressionError);
        expect((error as ExpressionError).at).toBeLessThanOrEqual(pieces.join('').length);
      }
    }),
    { numRuns: 1000 },
  );
});

test("precedence and null logic are DuckDB's", async () => {
  const connection = await (await DuckDBInstance.create()).connect();
  const chain = (item: fc.Arbitrary<string>, ...operators: string[]) =>
    fc
      .tuple(item, fc.array(fc.tuple(fc.constantFrom(...operators), item), { maxLength: 3 }))
      .map(([first, rest]) => [first, ...rest.flat()].join(' '));
  const number = chain(fc.constantFrom('x', '2', '- x', '3', '(x - 1)'), '+', '-', '*');
  const comparison = fc
    .tuple(fc.constantFrom('', 'not '), number, fc.constantFrom('=', '!=', '<', '<=', '>', '>='), number)
    .map((parts) => parts.join(' '));
  await fc.assert(
    fc.asyncProperty(chain(comparison, 'and', 'or'), async (text) => {
      const result = await connection.runAndReadAll(
        `select (${text})::int from (values (1), (null), (3)) t(x)`,
      );
      expect(values(text)).toEqual(result.getRows().flat());
    }),
  );
});
