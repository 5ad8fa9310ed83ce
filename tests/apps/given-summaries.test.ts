import { expect, test } from 'vitest';
import { checkJudge, exportRun, run } from '../../src/index.js';
import { cli, jsonLines, rowsOf } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { rows } from './support.js';

const documents = rows(40).map((row) => ({ ...row, sector: 'steel' }));
const summarized = documents
  .slice(0, 28)
  .map((row, i) => ({ ...row, summary_text: row.raw_document, chunks: i }));
const project = (given: object[]) =>
  scratch({
    'sumdrift.json': { documents: 'documents.jsonl', apps: { basic: {} } },
    'documents.jsonl': jsonLines(documents),
    'given.jsonl': jsonLines(given),
  });

test.each([
  ['ids', summarized.map((row) => ({ ...row, raw_document: undefined }))],
  ['texts too', summarized],
])(
  '28 summaries with %s leave 12 of 40 documents unscored, unless --limit asked for 28',
  async (_, given) => {
    const cwd = project(given);
    expect((await cli(cwd, 'run --summaries given.jsonl', 3)).stdout).toContain('12 missing');
    const stored = await rowsOf(cwd);
    expect(stored.map((row) => row.chunks)).toEqual([...Array(28).keys(), ...Array(12).fill(null)]);
    expect(stored[39]).toMatchObject({ raw_document_id: 'd39', status: 'missing', sector: 'steel' });
    const limited = await run({ cwd, summaries: 'given.jsonl', limit: 28, test: false });
    expect(limited).toMatchObject({ status: 'stored', run: { rows: 28 } });
  },
);

test('a file of other documents, and a run made with --limit, are complete as they are', async () => {
  const cwd = project([
    { raw_document_id: 'd0', raw_document: 'The mill closed in May.', summary_text: 'It closed.' },
  ]);
  await run({ cwd, limit: 5, name: 'few', test: false, setBaseline: true });
  await exportRun({ cwd, run: 'few', output: 'few.csv' });
  for (const [summaries, count] of [
    ['given.jsonl', 1],
    ['few', 5],
    ['few.csv', 5],
  ] as const)
    expect((await run({ cwd, summaries, test: false })).run.statuses).toEqual({ ok: count });
  await checkJudge({ cwd });
  expect(await rowsOf(cwd, 'few-rejudged')).toHaveLength(5);
});
