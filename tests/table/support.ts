import path from 'node:path';
import type { ReadOptions } from '../../src/table/options.js';
import { collect, openTable, readTable } from '../../src/table/read.js';
import { cellsOf, fieldsOf } from '../../src/table/table.js';
import type { ColumnData, Table } from '../../src/table/table.js';
import { expect } from 'vitest';
import { scratch } from '../support/scratch.js';

export function columnsOf(table: Table) {
  return fieldsOf(table).map((field) => ({ ...field, values: cellsOf(table, field.name) }));
}

export function fileWith(name: string, content: unknown) {
  return path.join(scratch({ [name]: content }), name);
}

/** Reads a file both whole and in batches, which must agree. */
export async function readBothWays(file: string, options: ReadOptions = {}) {
  const notices: string[] = [];
  const columns = columnsOf(await readTable(file, { ...options, notice: (text) => notices.push(text) }));
  const source = await openTable(file, options);
  expect(columnsOf(await collect(source))).toEqual(columns);
  return {
    source,
    columns,
    notices: notices.join('\n'),
    values: Object.fromEntries(columns.map(({ name, values }) => [name, values])),
    types: Object.fromEntries(columns.map(({ name, type }) => [name, type])),
  };
}

export function read(name: string, content: unknown, options?: ReadOptions) {
  return readBothWays(fileWith(name, content), options);
}

/** Every type, with the values that writers get wrong. */
export const AWKWARD: ColumnData[] = [
  { name: 'id', type: 'string', values: ['007', 'Zürich 東京 😀', '', null, '=1+1,"x"\r\n'] },
  { name: 'a.b, c', type: 'int', values: [0, -2147483648, null, 2147483647, -1] },
  { name: '__proto__', type: 'long', values: [0, 2n ** 63n - 1n, -(2n ** 63n), null, -5_000_000_000] },
  { name: 'größe', type: 'float', values: [0, -1.5, null, 1e-300, -Infinity] },
  { name: '1', type: 'boolean', values: [false, true, null, false, true] },
  { name: 'at', type: 'timestamp', values: [0, -1, null, 1_700_000_000_123, 86_400_000] },
  { name: 'numbers', type: 'number_list', values: [[], null, [1.5, null, 0], [2], []] },
  { name: 'words', type: 'string_list', values: [['é', '', null], [], null, ['a"b'], null] },
  { name: 'nothing', type: 'float', values: [null, null, null, null, null] },
];
