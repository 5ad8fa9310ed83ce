import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildTable, cellAt, cellsOf, numbersOf, textsOf } from '../../src/table/table.js';
import { AWKWARD, columnsOf } from './support.js';

test("Arrow's own accessors see what was put in", () => {
  const table = buildTable(AWKWARD);
  const plain = (name: string) =>
    Array.from(table.getChild(name)!, (cell) => (cell?.toArray ? [...cell] : cell));
  for (const { name, type, values } of AWKWARD) {
    const expected = Array.from(values, (cell) =>
      type === 'long' && cell !== null ? BigInt(cell as number) : cell,
    );
    expect(plain(name)).toEqual(expected);
  }
});

test('slices, joins and picks of a table keep every cell', () => {
  const whole = buildTable(AWKWARD).concat(buildTable(AWKWARD), buildTable(AWKWARD));
  fc.assert(
    fc.property(fc.nat(14), fc.array(fc.nat(14)), (start, rows) => {
      const pick = (from: number[]) =>
        AWKWARD.map((column) => ({ ...column, values: from.map((row) => column.values[row % 5]) }));
      const tail = Array.from({ length: 15 - start }, (_, row) => start + row);
      expect(columnsOf(whole.slice(start))).toEqual(pick(tail));
      for (const { name, values } of pick(rows))
        expect(rows.map((row) => cellAt(whole, name, row))).toEqual(values);
      expect(cellAt(whole.slice(start), 'id', 0)).toBe(AWKWARD[0]!.values[start % 5]);
      expect([...numbersOf(whole.slice(start), '1')]).toEqual(tail.map((row) => [0, 1, NaN, 0, 1][row % 5]));
    }),
  );
});

test('every safe integer survives a long column', () => {
  fc.assert(
    fc.property(fc.array(fc.maxSafeInteger()), (values) => {
      const table = buildTable([{ name: 'n', type: 'long', values }]);
      expect([...table.getChild('n')!]).toEqual(values.map(BigInt));
      expect([...numbersOf(table, 'n')]).toEqual(values);
    }),
  );
});

test('NaN is null, and a timestamp as text is ISO 8601', () => {
  const table = buildTable([
    { name: 'x', type: 'float', values: Float64Array.of(NaN, 2) },
    { name: 'at', type: 'timestamp', values: [null, 86_400_000] },
  ]);
  expect(cellsOf(table, 'x')).toEqual([null, 2]);
  expect(textsOf(table, 'at')).toEqual([null, '1970-01-02T00:00:00.000Z']);
});

test('columns of different lengths are refused', () => {
  expect(() => buildTable([AWKWARD[0]!, { name: 'n', type: 'int', values: [1] }])).toThrow(/"n" has 1 rows/);
});
