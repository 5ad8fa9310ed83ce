import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { csvRows } from '../../src/table/text/csv-rows.js';
import { read } from './support.js';

const OPTIONS = { textColumns: ['doc_id'], knownColumns: ['mean_score'] };

test('rows are those of the whole text, wherever it is cut', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a01é",;\n\r') });
  const rows = fc.array(fc.tuple(cell, cell), { minLength: 1 });
  fc.assert(
    fc.property(
      rows,
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.integer({ min: 1, max: 20 }),
      (table, end, size) => {
        const text = stringify(table, { record_delimiter: end, quoted_match: /[\r\n]/ });
        const chunks = text.match(new RegExp(`.{1,${size}}`, 'gs'))!;
        const scanned = [...csvRows(chunks, ',', 'f')].flatMap(({ rows }) => rows);
        expect(scanned.map((row) => row.map((value) => String(value ?? '')))).toEqual(
          parse(text, { record_delimiter: end }),
        );
      },
    ),
    { numRuns: 500 },
  );
});

test.each([
  ['clean', 'doc_id,mean_score\n007,1.5\nNA,\n'],
  ['semicolons and decimal commas', 'doc_id;mean_score\r\n007;1,5\r\nNA;\r\n'],
  ['sep=', 'sep=|\ndoc_id|mean_score\n007|1.5\nNA|'],
  ['tabs in UTF-16', Buffer.from('\uFEFFdoc_id\tmean_score\n007\t1.5\nNA\t\n', 'utf16le')],
  ['a title', 'Scores, week 3\n,\ndoc_id,mean_score\n007,1.5\nNA,\n'],
  ['blank rows', '\ndoc_id,mean_score\n\n007,1.5\n,\nNA,\n \n'],
  ['header case and spaces', ' Doc ID , Mean-Score\n007, 1.5\nNA, \n'],
  ["pandas' index", ',doc_id,mean_score\n0,007,1.5\n1,NA,NaN\n'],
  ["pandas' index saved twice", ',Unnamed: 0,doc_id,mean_score\n0,0,007,1.5\n1,1,NA,<NA>\n'],
  ["R's write.csv", '"","doc_id","mean_score"\n"1","007",1.5\n"2","NA",NA\n'],
  ["R's write.table", '"doc_id"\t"mean_score"\n"1"\t"007"\t1.5\n"2"\t"NA"\tNA\n'],
  ['empty columns at the end', 'doc_id,mean_score,,\n007,1.5,,\nNA,#N/A,,\n'],
  ['two files joined', 'doc_id,mean_score\n007,1.5\ndoc_id,mean_score\nNA,null\n'],
])('%s', async (_, content) => {
  expect((await read('t.csv', content, OPTIONS)).values).toEqual({
    doc_id: ['007', 'NA'],
    mean_score: [1.5, null],
  });
});

describe('types', () => {
  test.each([
    [['1', '4.0', '-3'], 'int', [1, 4, -3]],
    [['1', '9007199254740993'], 'long', [1, 9007199254740993n]],
    [['1', '12345678901234567890'], 'string', ['1', '12345678901234567890']],
    [['1', '2e-3', '-inf'], 'float', [1, 0.002, -Infinity]],
    [['007', '8'], 'string', ['007', '8']],
    [['0x10', '8'], 'string', ['0x10', '8']],
    [['NA', 'DE'], 'string', ['NA', 'DE']],
    [['True', 'FALSE', 'NA'], 'boolean', [true, false, null]],
    [['1970-01-02', '1970-01-01 01:00:00.5+01:00'], 'timestamp', [86_400_000, 500]],
    [['2024-02-30'], 'string', ['2024-02-30']],
    [['01/02/2024'], 'string', ['01/02/2024']],
    [['"1,234.5"', '"1,234"'], 'float', [1234.5, 1234]],
    [['"[1,2]"', '[]'], 'number_list', [[1, 2], []]],
  ])('%j is %s', async (cells, type, values) => {
    const { columns } = await read('t.csv', `n,x\n${cells.map((cell) => `1,${cell}\n`).join('')}`, {
      columns: ['x'],
    });
    expect(columns).toEqual([{ name: 'x', type, values }]);
  });

  test('a value far down changes the type of the rows above, and is named', async () => {
    const { values, notices } = await read('t.csv', `a,b\n${'1,2.0\n'.repeat(40_000)}1.5,four\n`);
    expect([values.a![0], values.a!.at(-1), values.b![0]]).toEqual([1, 1.5, '2.0']);
    expect(notices).toMatch(/"b" is read as text, because "four" \(line 40002\)/);
  });

  test('a cell reads the same among the first rows, which are inspected, and far down', async () => {
    const odd = fc.constantFrom(
      ...[
        '',
        ' ',
        'NA',
        '-',
        '7',
        '-7',
        '007',
        ' 8 ',
        '"9"',
        '""',
        '4.0',
        '4,0',
        '1.234',
        '-0.5',
        '.5',
        '1e-07',
      ],
      ...[
        '0.30000000000000004',
        '2147483648',
        '9007199254740993',
        '1'.repeat(20),
        '-inf',
        '1 234',
        '５',
        'ı',
      ],
      ...[
        'x',
        'x ',
        'a"b',
        '"a""b"',
        '"a;b"',
        '"\'=1"',
        "'=1",
        'true',
        '2024-01-01',
        'é',
        'long '.repeat(20),
      ],
    );
    const usual = fc.constantFrom('3', '0.25', '0,25', 'word', 'NA');
    const columnOf = (cells: string[]) =>
      read('t.csv', `n;x\n${cells.map((cell) => `1;${cell}\n`).join('')}`, {
        decimal: cells.includes('0,25') ? ',' : '.',
      }).then(({ columns }) => columns[1]!);
    await fc.assert(
      fc.asyncProperty(usual, fc.array(odd, { minLength: 1, maxLength: 3 }), async (cell, others) => {
        const rest = Array<string>(130).fill(cell);
        const [early, late] = [await columnOf([...others, ...rest]), await columnOf([...rest, ...others])];
        expect([late.type, late.values.slice(130), late.values[129]]).toEqual([
          early.type,
          early.values.slice(0, others.length),
          early.values[others.length],
        ]);
      }),
      { numRuns: 250 },
    );
  });

  test('a decimal mark is proved by other cells, named, or asked for', async () => {
    expect((await read('t.csv', 'a;b\n1.234;0,5\n', { columns: ['a'] })).values).toEqual({ a: [1234] });
    await expect(read('t.csv', 'a;b\n1;x\n1,234;y\n')).rejects.toThrow(
      /line 3: "1,234" .* 1234 or 1.234\n.*--decimal/,
    );
    expect((await read('t.csv', 'a;b\n1,234;y\n', { decimal: ',' })).values.a).toEqual([1.234]);
    expect((await read('t.csv', 'a;b\n1,234;y\n', { decimal: '.' })).values.a).toEqual([1234]);
    expect((await read('t.csv', 'a,b\n1.234,y\n')).values.a).toEqual([1.234]);
  });
});

test('a title is found with no known names, and one column is not taken for a title', async () => {
  expect((await read('t.csv', 'Report\na;b\n1;2\n')).values).toEqual({ a: [1], b: [2] });
  expect((await read('t.csv', 'score\n1,5\n2,5\n')).values).toEqual({ score: [1.5, 2.5] });
});

test('a row of units and a last row of totals are skipped, but not an id "total" further up', async () => {
  const { values, notices } = await read('t.csv', 'id,n,t\n,-,(ms)\ntotal,1,５\nb,2,−1\nTotal,3,4\n');
  expect(values).toEqual({ id: ['total', 'b'], n: [1, 2], t: [5, -1] });
  expect(notices).toMatch(/line 2, which holds units.*line 5, which holds totals/s);
});

test('a currency sign alone is a unit', async () => {
  expect((await read('t.csv', 'id,n,cost\n,-,$\na,1,2\nb,3,4\n')).values.cost).toEqual([2, 4]);
});

test('a row "total" that ends a batch stays in its place', async () => {
  const ids = Array.from({ length: 130 }, (_, i) => (i === 126 ? 'total' : `d${i}`));
  expect((await read('t.csv', `id,n\n${ids.map((id) => `${id},1\n`).join('')}`)).values.id).toEqual(ids);
});

test('an unquoted comma is not taken for a row number', async () => {
  await expect(read('t.csv', 'id,text\n1,Hello, you\n2,Well, then\n')).rejects.toThrow(
    /line 2: the row has 3/,
  );
});

test('TSV with no quoting keeps its quotes', async () => {
  expect((await read('t.tsv', 'a\tb\n"Risk" means loss\t5" disk\n')).values).toEqual({
    a: ['"Risk" means loss'],
    b: ['5" disk'],
  });
});

test('a quote that opens a TSV cell and closes nowhere in it is text', async () => {
  const { values, source } = await read('t.tsv', 'a\tb\n"Risk means\tloss\nthe "x" disk\tok\n');
  expect(values).toEqual({ a: ['"Risk means', 'the "x" disk'], b: ['loss', 'ok'] });
  expect(source.placeOf(1)).toBe('line 3');
});

test('spaces around quotes are dropped, those inside are kept, and "" is not null', async () => {
  const { values } = await read('t.csv', 'a,b,c,d\r\n " x,""y"" " ,"", , z \r\n');
  expect(values).toEqual({ a: [' x,"y" '], b: [null], c: [null], d: ['z'] });
  const texts = await read('t.csv', 'a,b,c\nx,"",\n', { textColumns: ['b', 'c'] });
  expect(texts.values).toEqual({ a: ['x'], b: [''], c: [null] });
});

test('rows know their lines', async () => {
  const { source } = await read('t.csv', 'sep=,\na,b\n1,"x\ny"\n\n2,z\n3,z\n');
  expect([0, 1, 2].map(source.placeOf)).toEqual(['line 3', 'line 6', 'line 7']);
});

test('a header alone has fields and no rows', async () => {
  expect((await read('t.csv', 'a,b\n')).values).toEqual({ a: [], b: [] });
});

test.each([
  ['t.csv', '', /the file is empty/],
  ['t.csv', '\uFEFF\n\n', /the file is empty/],
  ['t.csv', 'a,b\n1,2\n3,4\n5,6,7\n', /line 4: the row has 3 cells, but the header \(line 1\) has 2/],
  ['t.csv', 'a,b\n1,2\n3\n', /line 3: the row has 1 cell,/],
  ['t.csv', 'a,b,a\n1,2,3\n', /line 1: two columns are named "a"/],
  ['t.csv', 'Doc ID,DOC_ID\n1,2\n', /two columns are named "doc_id"/],
  ['t.csv', 'a,b\n1,2\n3,"x\n', /line 3: a quote .* never closed/],
  ['t.csv', 'a,b\n1,"x, "y" z"\n', /line 2: text follows the closing quote/],
  ['t.csv', '{"a": 1}\n', /this is JSON/],
  ['t.csv', 'PAR1\x15\0', /this is a Parquet file/],
  ['t.parquet', 'a,b\n1,2\n', /not what the ending .parquet says/],
  ['t.parquet', 'version https://git-lfs.github.com/spec/v1', /git lfs pull/],
  ['t.docs', 'a,b\n', /ending names no format/],
])('%s with %j is refused', async (name, content, message) => {
  await expect(read(name, content, OPTIONS)).rejects.toThrow(message);
});

test('a huge cell and a huge row are refused with their limits', async () => {
  await expect(read('t.csv', `a,b\n1,"${'x'.repeat(33e6)}"\n`)).rejects.toThrow(
    /line 2: .*32,000,000 characters/,
  );
  await expect(read('t.csv', 'a,'.repeat(30_000))).rejects.toThrow(/10,000 columns/);
  await expect(read('t.csv', `a,b\n${'"a",'.repeat(30_000)}`)).rejects.toThrow(/line 2: .*10,000 columns/);
});
