import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { completion } from '../support/chat-server.js';
import { cli } from '../support/cli.js';
import { documents, isJudging, plantOf, simulatedProject } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

const OLD = 'raw_document_id,a_score,ms,kind\nd1,5,10,x\nd2,4,20,x\nd3,5,30,y\nd4,4,40,y\nd5,5,,y';
const NEW = 'raw_document_id,a_score,ms,kind\nd5,2,50,y\nd4,2,41,y\nd3,3,29,y\nd2,,20,y\nd1,3,10,x';
const files = () => scratch({ 'old.csv': OLD, 'new.csv': NEW });

test('show gives the statistics of each column', async () => {
  expect((await cli(files(), 'show old.csv --columns ms,kind --json')).json.columns).toMatchObject([
    { name: 'ms', count: 4, nulls: 1, statistics: { mean: 25, median: 25, min: 10, max: 40 } },
    {
      name: 'kind',
      levels: [
        { value: 'y', count: 3 },
        { value: 'x', count: 2 },
      ],
    },
  ]);
});

test('compare pairs rows, puts the biggest change first, and filters', async () => {
  const folder = files();
  const all = (await cli(folder, 'compare new.csv old.csv --json')).json;
  expect(all.columns[0]).toMatchObject({ name: 'a_score', change: -2.25, lower: 4 });
  expect(all.findings).toEqual(['a_score got worse, from 4.75 to 2.50 (4 down, 0 up).']);
  const some = (
    await cli(folder, ['compare', 'new.csv', 'old.csv', '--json', '--where', "{BASELINE}.kind = 'x'"])
  ).json;
  expect(some.rows.experiment).toBe(2);
  expect(some.columns.find(({ name }: { name: string }) => name === 'a_score').change).toBe(-2);
});

test('rows filters, sorts with nulls last, and can use the baseline', async () => {
  const folder = files();
  const ids = async (...flags: string[]) =>
    (await cli(folder, ['rows', 'new.csv', '--json', ...flags])).json.rows
      .map((row: { raw_document_id: string }) => row.raw_document_id)
      .join();
  expect(await ids('--sort', 'a_score', '--desc', '--where', 'ms < 45')).toBe('d3,d1,d4,d2');
  expect(await ids('--sort', 'a_score - {BASELINE}.a_score', '--baseline', 'old.csv', '--limit', '1')).toBe(
    'd5',
  );
  expect((await cli(folder, 'rows new.csv --where nope>1', 2)).stderr).toContain(
    '--where: unknown column "nope"',
  );
});

test("every view fits 80 columns, and users' text stays text", async () => {
  const nasty = '=cmd() \x1b[2J\x1b]0;title\x07\x9b31m \u202Eevil\n::error::x 日本語のテキスト'.padEnd(
    300,
    '語',
  );
  const { folder, mood } = await simulatedProject({
    rows: documents(30).map((row, i) => ({ ...row, note: nasty, [`odd\x1b[1m`]: i })),
    intercept: (request) => (!isJudging(request) && plantOf(request) === 0 ? completion(nasty) : undefined),
  });
  await cli(folder, ['run', '--name', 'one', '--meta', `k=${nasty}`]);
  mood.damage = 0.8;
  const outputs = [(await cli(folder, 'run --name two --meta k=v', 1)).stdout];
  for (const args of [
    'show one',
    'compare',
    'rows',
    'rows --id doc-0',
    'rows --id doc-0 --json',
    'history',
    'runs',
  ])
    outputs.push((await cli(folder, args)).stdout);
  const lines = outputs.join('').split('\n');
  expect(lines.filter((line) => /[\p{Cc}\u202E]|^\s*::/u.test(line))).toEqual([]);
  expect(JSON.parse(outputs[5]).experiment.summary).toBe(nasty);
  const width = (line: string) => line.length + (line.match(/[\u3000-\u9fff]/g)?.length ?? 0);
  expect(
    outputs
      .toSpliced(5, 1)
      .join('')
      .split('\n')
      .filter((line) => width(line) > 80),
  ).toEqual([]);
  expect(outputs[4]).toMatch(/one +│ two[^]*Seen for text_fluency\. +│ \d: Seen for/);
  expect(outputs[6]).toMatch(/verdict +·✗\n/);
  expect((await cli(folder, 'history --meta k=v --json')).json.nights).toMatchObject([
    { name: 'two', verdict: { status: 'failed', cause: 'app' } },
  ]);
  await cli(folder, 'export one -o one.csv');
  expect(fs.readFileSync(path.join(folder, 'one.csv'), 'utf8')).toContain(`"'=cmd()`);
});
