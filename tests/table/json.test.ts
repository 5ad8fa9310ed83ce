import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitJson } from '../../src/table/text/json-split.js';
import { parseJson } from '../../src/table/text/json-value.js';
import { read } from './support.js';

const OPTIONS = { textColumns: ['id'], knownColumns: ['score'] };
const ROWS = '[{"id":"007","score":1.5},{"id":8,"score":null}]';

test.each([
  ['an array', 'json', ROWS],
  ['an array under the ending of JSON Lines', 'jsonl', ROWS],
  ['JSON Lines', 'jsonl', '\uFEFF{"id":"007","score":1.5}\r\n\r\n{"id":8.0}'],
  ['JSON Lines under the ending of JSON', 'json', '{"ID":"007","score":1.5}\n{"id":8,"Score":NaN}\n'],
  [
    'comments and trailing commas',
    'json',
    '// it\'s "x\n[{"id":"007", /* } */ "score":1.5,},{"id":8,"score":"NA"},]',
  ],
  ['a wrapper', 'json', `{"version":1,"anything":${ROWS}}`],
  ['orient="table"', 'json', `{"schema":{"fields":[{"name":"id"}]},"data":${ROWS}}`],
  ['orient="split"', 'json', '{"columns":["id","score"],"index":[0,1],"data":[["007",1.5],[8,null]]}'],
  ['orient="columns"', 'json', '{"id":{"0":"007","1":8},"score":{"0":1.5,"1":null}}'],
  ['orient="index"', 'json', '{"0":{"id":"007","score":1.5},"1":{"id":8,"score":null}}'],
  ['arrays by column', 'json', '{"id":["007",8],"score":[1.5,null]}'],
])('%s', async (_, ending, content) => {
  expect((await read(`t.${ending}`, content, OPTIONS)).values).toEqual({
    id: ['007', '8'],
    score: [1.5, null],
  });
});

test('rows are cut out and parsed as JSON.parse would, wherever the chunks end', () => {
  const value = fc
    .jsonValue({ maxDepth: 3 })
    .filter((json) => !/\d{16}/.test(JSON.stringify(json).replace(/\.\d+/g, '')));
  fc.assert(
    fc.property(
      fc.array(fc.dictionary(fc.string(), value)),
      fc.integer({ min: 1, max: 50 }),
      (rows, size) => {
        const text = JSON.stringify(rows, null, 1);
        const pieces = [...splitJson(text.match(new RegExp(`.{1,${size}}`, 'gs'))!, 'f', 1e6)].flat();
        // The comment sends each row through the lenient reading.
        expect(JSON.stringify(pieces.map((piece) => parseJson(`/**/${piece.text}`, 'f', 1)))).toBe(
          JSON.stringify(rows),
        );
      },
    ),
  );
});

test('long numbers keep their digits, and quoted ones stay text', async () => {
  const content =
    '{"id":12345678901234567890,"n":9007199254740993,"zip":"10115","t":"a: 12345678901234567890"}';
  expect((await read('t.jsonl', content, OPTIONS)).values).toEqual({
    id: ['12345678901234567890'],
    n: [9007199254740993n],
    zip: ['10115'],
    t: ['a: 12345678901234567890'],
  });
});

test('quoted numbers are numbers in a column that the caller knows', async () => {
  expect((await read('t.jsonl', '{"score":"1.5"}', OPTIONS)).values).toEqual({ score: [1.5] });
});

test('a key may first appear far down, and may be a name that every object has', async () => {
  const { values, source } = await read('t.jsonl', `${'{"a":1}\n'.repeat(30_000)}\n{"constructor":true}\n`);
  expect([values.a!.at(-1), ...(values['constructor'] as unknown as unknown[]).slice(-2)]).toEqual([
    null,
    null,
    true,
  ]);
  expect(source.placeOf(30_000)).toBe('line 30002');
});

test('lists are kept and other nesting becomes JSON text', async () => {
  const { values, notices } = await read('t.json', { id: 'a', tags: ['x'], meta: { k: [1] } }, OPTIONS);
  expect(values).toEqual({ id: ['a'], tags: [['x']], meta: ['{"k":[1]}'] });
  expect(notices).toMatch(/"meta" is nested/);
});

test.each([
  ['jsonl', '{"a":1}\n{"a":tru}\n', /line 2: the JSON is not valid/],
  ['jsonl', '{"a":1}\n{"a":"cut', /line 2: .*never closed/],
  ['json', '[\n{"a":1},\n{"a":2}', /never closed/],
  ['json', '[\n{"a":1,\n"b" 2}]', /line 3: the JSON is not valid/],
  ['json', '[[1,2]]', /row 1: the row is not a JSON object/],
  ['json', 'a,b\n1,2', /line 1: expected a JSON object, but found: a,b/],
  ['json', '{"train":[{"a":1}],"test":[{"a":2}]}', /several keys hold rows: train, test/],
  ['json', '{"a":[1,2],"b":[1]}', /differ in length/],
  ['json', '{"x":{"p":1},"y":{"p":2}}', /could be rows or columns/],
  ['jsonl', '{"id":1,"ID":2}', /"id" and "ID" both stand for/],
])('.%s with %j is refused', async (ending, content, message) => {
  await expect(read(`t.${ending}`, content, OPTIONS)).rejects.toThrow(message);
});

test('deep nesting and a key for every row are refused with their limits', async () => {
  await expect(read('t.json', '['.repeat(1e6))).rejects.toThrow(/more than 64 deep/);
  const rows = Array.from({ length: 9000 }, (_, row) => `{"k${row}":1}\n`).join('');
  await expect(read('t.jsonl', rows)).rejects.toThrow(/50,000,000 cells/);
});
