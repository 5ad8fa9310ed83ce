import fs from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { StoppedError } from '../../src/base/errors.js';
import { buildTable } from '../../src/table/table.js';
import type { ColumnData } from '../../src/table/table.js';
import { writeTable } from '../../src/table/write.js';
import { scratch } from '../support/scratch.js';
import { AWKWARD, readBothWays } from './support.js';

async function written(name: string, columns: ColumnData[], metadata?: Record<string, string>) {
  const file = path.join(scratch(), name);
  await writeTable(file, columns, [buildTable(columns)], metadata);
  return file;
}

async function duckdb(sql: string) {
  const connection = await (await DuckDBInstance.create(':memory:')).connect();
  const result = await connection.runAndReadAll(sql);
  connection.closeSync();
  return { names: result.columnNames(), columns: result.getColumnsJS() };
}

const byName = (columns: ColumnData[]) => columns.toSorted((a, b) => a.name.localeCompare(b.name));

describe.each(['parquet', 'csv', 'tsv', 'json', 'jsonl', 'arrow'])('%s', (ending) => {
  test('every type reads back the same', async () => {
    const { columns } = await readBothWays(await written(`t.${ending}`, AWKWARD));
    expect(byName(columns)).toEqual(byName(AWKWARD));
  });

  test('any text reads back the same', async () => {
    const unit = fc.constantFrom(...'\'"=-+@,;|\t\r\n \\a1é😀\uFEFF');
    await fc.assert(
      fc.asyncProperty(fc.array(fc.option(fc.string({ unit })), { minLength: 1 }), async (values) => {
        const columns: ColumnData[] = [
          { name: 'n', type: 'int', values: values.map((_, row) => row) },
          { name: 'text', type: 'string', values },
        ];
        const file = await written(`t.${ending}`, columns);
        expect((await readBothWays(file, { textColumns: ['text'] })).columns).toEqual(columns);
      }),
      { numRuns: 40 },
    );
  });

  test('a table larger than a row group keeps its rows in order', async () => {
    const values = Array.from({ length: 3000 }, (_, row) => (row % 7 ? `é${row}`.padEnd(2000, 'x') : null));
    const columns: ColumnData[] = [
      { name: 'text', type: 'string', values },
      { name: 'odd', type: 'boolean', values: values.map((_, row) => row % 2 === 1) },
    ];
    expect((await readBothWays(await written(`t.${ending}`, columns))).columns).toEqual(columns);
  });
});

describe('Parquet in DuckDB', () => {
  test('has the same names, values and nulls', async () => {
    const { names, columns } = await duckdb(`FROM '${await written('t.parquet', AWKWARD)}'`);
    expect(names).toEqual(AWKWARD.map(({ name }) => name));
    const expected = AWKWARD.map(({ type, values }) =>
      Array.from(values, (cell) => {
        if (cell === null) return null;
        return type === 'timestamp'
          ? new Date(Number(cell))
          : type === 'long'
            ? BigInt(cell as number)
            : cell;
      }),
    );
    expect(columns).toEqual(expected);
  });

  test('finds text whose order differs between UTF-8 and UTF-16', async () => {
    const file = await written('t.parquet', [{ name: 't', type: 'string', values: ['a', '😀', 'ｚ'] }]);
    for (const text of ['😀', 'ｚ']) {
      expect((await duckdb(`FROM '${file}' WHERE t = '${text}'`)).columns).toEqual([[text]]);
    }
  });

  test('opens a table with no rows', async () => {
    const file = await written(
      't.parquet',
      AWKWARD.map((column) => ({ ...column, values: [] })),
    );
    expect((await duckdb(`SELECT count(*)::INT FROM '${file}'`)).columns).toEqual([[0]]);
    expect((await readBothWays(file)).columns.map(({ type }) => type)).toEqual(
      AWKWARD.map(({ type }) => type),
    );
  });
});

test.each(['parquet', 'arrow'])('%s asks for its metadata after the last batch', async (ending) => {
  const file = path.join(scratch(), `t.${ending}`);
  let count = 0;
  function* batches() {
    for (; count < 3; count++) yield buildTable(AWKWARD);
  }
  await writeTable(file, AWKWARD, batches(), () => ({ größe: `${count} 東京` }));
  expect((await readBothWays(file)).source.metadata).toEqual({ größe: '3 東京' });
});

test('CSV guards formulas but not numbers, and keeps null apart from empty text', async () => {
  const file = await written('t.csv', [
    { name: '=h', type: 'string', values: ['=A1', '+1', '-x', '@a', '\tb', "'=c", 'a;=d', '', null] },
    { name: 'n', type: 'float', values: [-1.5, 1, 2, 3, 4, 5, 6, 7, NaN] },
  ]);
  expect(fs.readFileSync(file, 'utf8')).toBe(
    `"'=h",n\n"'=A1",-1.5\n"'+1",1\n"'-x",2\n"'@a",3\n"'\tb",4\n"''=c",5\n"a;=d",6\n"",7\n,\n`,
  );
});

test('a full disk is explained, and leaves the old file and no other', async (context) => {
  const folder = scratch({ 't.parquet': 'old' });
  const full = vi.spyOn(fs, 'writeFileSync').mockImplementation(() => {
    throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
  });
  context.onTestFinished(() => full.mockRestore());
  const file = path.join(folder, 't.parquet');
  await expect(writeTable(file, AWKWARD, [buildTable(AWKWARD)])).rejects.toThrow(StoppedError);
  expect(fs.readdirSync(folder)).toEqual(['t.parquet']);
  expect(fs.readFileSync(file, 'utf8')).toBe('old');
});

test('a table with no columns is refused as Parquet', async () => {
  await expect(written('t.parquet', [])).rejects.toThrow(/no columns/);
});

test('an unknown ending lists the known ones', async () => {
  await expect(written('t.xlsx', AWKWARD)).rejects.toThrow(/\.parquet, \.csv/);
});
