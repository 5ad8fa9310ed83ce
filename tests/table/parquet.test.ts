import fs from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { collect, openTable, readTable } from '../../src/table/read.js';
import { buildTable, fieldsOf, textsOf } from '../../src/table/table.js';
import { writeTable } from '../../src/table/write.js';
import { referenceFile } from '../support/reference.js';
import { scratch } from '../support/scratch.js';
import { AWKWARD, columnsOf, read, readBothWays } from './support.js';

async function fromDuckdb(select: string, settings = '') {
  const file = path.join(scratch(), 't.parquet');
  const connection = await (await DuckDBInstance.create(':memory:')).connect();
  await connection.run(`COPY (SELECT ${select}) TO '${file}' (FORMAT parquet${settings})`);
  connection.closeSync();
  return file;
}

test.each(['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4_raw'])(
  '%s, in several row groups',
  async (codec) => {
    const file = await fromDuckdb(
      `range AS n, 'é' || range % 3 AS t FROM range(5000)`,
      `, COMPRESSION ${codec}, ROW_GROUP_SIZE 2048`,
    );
    const n = Array.from({ length: 5000 }, (_, row) => row);
    expect((await readBothWays(file)).values).toEqual({ n, t: n.map((row) => `é${row % 3}`) });
  },
);

test('nulls, NaN and dictionaries in a row group of several batches', async () => {
  const file = await fromDuckdb(`nullif(range % 5, 0)::INT AS i, nullif(range % 3, 1) - 5000000000 AS l,
    (CASE range % 4 WHEN 0 THEN 'NaN' WHEN 1 THEN NULL ELSE range / 2 END)::DOUBLE AS f,
    nullif('é' || range % 7, 'é0') AS t FROM range(70000)`);
  const table = await readTable(file);
  const expected = (row: number) => [
    row % 5 || null,
    row % 3 === 1 ? null : (row % 3) - 5e9,
    row % 4 < 2 ? null : row / 2,
    row % 7 ? `é${row % 7}` : null,
  ];
  const columns = columnsOf(table);
  expect(
    columns[0]!.values.findIndex((_, row) =>
      columns.some(({ values }, at) => values[row] !== expected(row)[at]),
    ),
  ).toBe(-1);
  expect([table.numRows, table.getChild('f')!.nullCount]).toEqual([70_000, 35_000]);
});

test('types from another writer', async () => {
  const file =
    await fromDuckdb(`7.0::DOUBLE AS "Float Id", 123456789012345678901234::DECIMAL(38,0) AS wide_id,
    -5::DECIMAL(38,0) AS whole, 1.25::DECIMAL(9,2) AS price, DATE '1970-01-03' AS "day", 'b'::ENUM('a','b') AS kind,
    '\\xFF\\x00'::BLOB AS bytes, 4294967295::UINTEGER AS big, 'NaN'::DOUBLE AS nan, [1, NULL] AS list,
    {'a': 1::BIGINT} AS struct, '{"k":1}'::JSON AS "json", INTERVAL 1 DAY AS span, 0 AS __index_level_0__`);
  const { values, notices } = await readBothWays(file, { textColumns: ['float_id', 'wide_id'] });
  expect(values).toEqual({
    float_id: ['7'],
    wide_id: ['123456789012345678901234'],
    whole: [-5],
    price: [1.25],
    day: [172_800_000],
    kind: ['b'],
    bytes: ['0xff00'],
    big: [4294967295],
    nan: [null],
    list: [[1, null]],
    struct: ['{"a":1}'],
    json: ['{"k":1}'],
  });
  expect(notices).toMatch(/"struct" is nested.*skipped column "span".*a row index/s);
});

test('a named range index, which pandas keeps in the footer, is a column', async () => {
  const pandas = JSON.stringify({
    index_columns: [{ kind: 'range', name: 'id', start: 10, stop: 14, step: 2 }],
  });
  const file = await fromDuckdb('range AS n FROM range(2)', `, KV_METADATA {pandas: '${pandas}'}`);
  expect((await readBothWays(file, { textColumns: ['id'] })).values).toEqual({ n: [0, 1], id: ['10', '12'] });
});

test('only the asked columns are read, and a missing one is passed over', async () => {
  const source = await openTable(await fromDuckdb('1 AS a, 2 AS b, 3 AS c'), { columns: ['c', 'a', 'z'] });
  expect(source.fields.map(({ name }) => name)).toEqual(['a', 'c']);
  expect(columnsOf(await collect(source, ['c']))).toEqual([{ name: 'c', type: 'int', values: [3] }]);
  expect((await collect(source, [])).numRows).toBe(1);
});

test.each(['parquet', 'arrow'])('a %s file that is cut short is refused', async (ending) => {
  const file = path.join(scratch(), `t.${ending}`);
  await writeTable(file, AWKWARD, [buildTable(AWKWARD)]);
  const bytes = fs.readFileSync(file);
  for (let length = 1; length < bytes.length; length += 97) {
    await expect(read(`t.${ending}`, bytes.subarray(0, length))).rejects.toThrow(InputError);
  }
});

/** A file of one uncompressed column, with the first `from` (hexadecimal) replaced by as many other bytes. */
async function patched(select: string, from: string, to: string) {
  const bytes = fs.readFileSync(await fromDuckdb(select, ', COMPRESSION uncompressed'));
  const at = bytes.indexOf(from, 0, 'hex');
  expect(at).toBeGreaterThan(0);
  bytes.write(to, at, 'hex');
  return bytes;
}

test('a page that claims more rows than the footer is refused', async () => {
  // The start of a data page's header, and its count of values: 3, then 63.
  const bytes = await patched('range AS n FROM range(3)', '2c1506', '2c157e');
  await expect(read('t.parquet', bytes)).rejects.toThrow(/a page has more rows than its row group/);
});

test('an index beyond its dictionary is refused', async () => {
  // The header of a dictionary page, and its count of values: 3, then 2.
  const bytes = await patched("'t' || range % 3 AS t FROM range(300)", '4c1506', '4c1504');
  await expect(read('t.parquet', bytes)).rejects.toThrow(/outside its page or dictionary/);
});

test('a dictionary that unpacks to over 1 GB is refused', async () => {
  // In the footer and the pages alike, this is one text of 60,000 bytes and 20,000 references to it.
  const file = await fromDuckdb("repeat('x', 60000) AS t FROM range(20000)");
  await expect(readTable(file)).rejects.toThrow(/over 1 GB, the limit/);
});

test("the Apache test files have their manifest's rows and nulls, and their expected values", async (context) => {
  const folder = referenceFile(context, 'parquet');
  const manifest: Record<string, string>[] = parse(fs.readFileSync(path.join(folder, 'manifest.csv')), {
    columns: true,
  });
  let compared = 0;
  for (const { file, rows, columns, flat, null_cells: nulls } of manifest) {
    const table = await readTable(path.join(folder, file!));
    expect([file, table.numRows, table.numCols]).toEqual([file, Number(rows), Number(columns)]);
    const texts = fieldsOf(table).map(({ name }) => textsOf(table, name));
    // The manifest counts NaN as a value, and these two files hold one each.
    const nans = /^(float16_nonzeros_and_nans|nan_in_stats)\./.test(file!) ? 1 : 0;
    if (flat === 'True')
      expect.soft(texts.flat().filter((text) => text === null).length, file).toBe(Number(nulls) + nans);

    const expectFile = path.join(folder, file!.replace('.parquet', '_expect.csv'));
    if (!fs.existsSync(expectFile)) continue;
    const expected: string[][] = parse(fs.readFileSync(expectFile), { from: 2 });
    expect(expected.map((_, row) => texts.map((column) => column[row] ?? ''))).toEqual(expected);
    compared++;
  }
  expect(compared).toBe(4);
});
