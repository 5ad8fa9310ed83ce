import path from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { cli, readLines } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { read } from './support.js';

/** A zip archive that claims a size of 0 for every part, as one written to deceive would. */
function zip(parts: Record<string, string | Buffer>) {
  const body: Buffer[] = [];
  const directory: Buffer[] = [];
  for (const [name, content] of Object.entries(parts)) {
    const packed = deflateRawSync(content, { level: 1 });
    const [local, entry] = [Buffer.alloc(30), Buffer.alloc(46)];
    local.write('PK\x03\x04');
    local.writeUInt16LE(name.length, 26);
    entry.write('PK\x01\x02');
    entry.writeUInt16LE(8, 10);
    entry.writeUInt32LE(packed.length, 20);
    entry.writeUInt16LE(name.length, 28);
    entry.writeUInt32LE(Buffer.concat(body).length, 42);
    body.push(local, Buffer.from(name), packed);
    directory.push(entry, Buffer.from(name));
  }
  const end = Buffer.alloc(22);
  end.write('PK\x05\x06');
  end.writeUInt16LE(directory.length / 2, 10);
  end.writeUInt32LE(Buffer.concat(body).length, 16);
  return Buffer.concat([...body, ...directory, end]);
}

type Rows = (string | number | null)[][];

function rowsXml(rows: Rows) {
  const cell = (value: Rows[0][0], address: string) => {
    if (value === null) return '';
    if (value === '#N/A') return `<c r="${address}" t="e"><v>#N/A</v></c>`;
    if (typeof value === 'number') return `<c r="${address}"><v>${value.toFixed(1)}</v></c>`;
    return `<c r="${address}" t="inlineStr"><is><t>${value}</t></is></c>`;
  };
  return rows
    .map(
      (row, at) =>
        `<row r="${at + 1}">${row.map((value, column) => cell(value, `${'ABCD'[column]}${at + 1}`)).join('')}</row>`,
    )
    .join('');
}

function workbook(sheets: Record<string, Rows | string>) {
  const all = Object.entries(sheets);
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const names = all.map(([name], at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"/>`);
  const links = all.map(
    (_, at) => `<Relationship Id="r${at}" Type="${type}/worksheet" Target="s${at}.xml"/>`,
  );
  const parts = all.map(([, rows], at) => [
    `xl/s${at}.xml`,
    `<worksheet><sheetData>${typeof rows === 'string' ? rows : rowsXml(rows)}</sheetData></worksheet>`,
  ]);
  return zip({
    'xl/workbook.xml': `<workbook xmlns:r="${type}"><sheets>${names.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}</Relationships>`,
    ...Object.fromEntries(parts),
  });
}

test('a table below a title, on the sheet with the known names', async () => {
  const data: Rows = [
    ['Week 3'],
    [],
    [null, 'ID', 'Score'],
    [null, 7, 1.5],
    [],
    [null, '007', '#N/A'],
    [null, 'x', '2'],
  ];
  const file = workbook({
    Notes: [
      ['a', 'b'],
      [1, 2],
    ],
    Data: data,
  });
  const { values, source, notices } = await read('t.xlsx', file, {
    textColumns: ['id'],
    knownColumns: ['score'],
  });
  expect(values).toEqual({ id: ['7', '007', 'x'], score: [1.5, null, 2] });
  expect(source.placeOf(1)).toBe('row 6');
  expect(notices).toMatch(/read sheet "Data"/);
});

test('of two like sheets, one must be named', async () => {
  const file = workbook({ May: [['a'], [1]], June: [['a'], [2]] });
  await expect(read('t.xlsx', file)).rejects.toThrow(/"May", "June"\n.*--sheet/);
  await expect(read('t.xlsx', file, { sheet: 'Jun' })).rejects.toThrow(/Did you mean "June"/);
  expect((await read('t.xlsx', file, { sheet: 'June' })).values).toEqual({ a: [2] });
});

test('a zip bomb, a far-off cell, a cut file and another kind of archive are refused', async () => {
  await expect(read('t.xlsx', zip({ 'a.xml': Buffer.alloc(257 * 2 ** 20) }))).rejects.toThrow(
    /limit of 256 MB/,
  );
  const far = workbook({ S: '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' });
  await expect(read('t.xlsx', far)).rejects.toThrow(/50,000,000 cells/);
  await expect(read('t.xlsx', far.subarray(0, 200))).rejects.toThrow(/damaged or cut short/);
  await expect(read('t.xlsx', zip({ 'word/document.xml': '<a/>' }))).rejects.toThrow(/xlsx file is damaged/);
});

test('the CLI, which loads the reader in its own way, reads a workbook too', async () => {
  const folder = scratch({
    't.xlsx': workbook({
      Data: [
        ['name', 'n'],
        ['a', 1.5],
      ],
    }),
  });
  await cli(folder, 'export t.xlsx -o t.jsonl');
  expect(readLines(path.join(folder, 't.jsonl'))).toEqual([{ name: 'a', n: 1.5 }]);
});
