import { expect, test } from 'vitest';
import { cli, editConfig, rowsOf, spec } from '../support/cli.js';
import { isJudging, simulatedProject } from '../support/provider.js';
import { writeFiles } from '../support/scratch.js';
import { appProject, linesOf, rows } from './support.js';

const module = (body: string) => `import fs from 'node:fs';
  export default async (row) => {
    const n = Number(row.raw_document_id.replace(/\\D/g, ''));
    fs.appendFileSync('calls.log', n + '\\n');
    ${body}
  };`;
const project = (body: string, count: number, app: object = {}, files: object = {}, config: object = {}) =>
  appProject(
    { module: './app.mjs', concurrency: 2, ...app },
    rows(count),
    { 'app.mjs': module(body), ...files },
    config,
  );
const maxOf = (column: string, other: number) =>
  spec('t', 'max', [`{EXPERIMENT}.${column}`], ['less_than', { other }]);

test('a module that throws, loops, exits or prints loses at most that row', async () => {
  const folder = project(
    `console.log('noise'); setInterval(() => {}, 1000);
    if (n === 1) throw new RangeError('too long');
    if (n === 2) for (;;);
    if (n === 3) process.exit(4);
    if (n === 4) return;
    return 'Short.';`,
    7,
    { timeout_seconds: 3, max_attempts: 1 },
  );
  expect((await cli(folder, 'run --json', 3)).json.rows).toEqual({ total: 7, unscored: 4 });
  expect((await rowsOf(folder)).map((row) => row.status_reason)).toEqual([
    null,
    'RangeError: too long',
    'timed out after 3 s (timeout_seconds)',
    'exit code 4',
    'the answer is nothing, not a string or an object with "summary_text"',
    null,
    null,
  ]);
});

test.each([
  ['export const other = 1;', 'its default export is no function'],
  ['import "./absent.mjs";', 'Cannot find module'],
])('the module %j is refused before the run', async (code, message) => {
  expect((await cli(project('', 1, {}, { 'app.mjs': code }), 'run', 2)).stderr).toContain(message);
});

test('a test can name a field of the answers, with no declaration', async () => {
  const folder = project(
    'return { summary_text: "Short.", chunks: n, ...(n === 2 && { mixed: 1 }), ...(n === 3 && { mixed: "x" }) };',
    4,
  );
  writeFiles(folder, { 'test_payloads.json': [maxOf('summary_coherance_score', 3)] });
  expect((await cli(folder, 'run', 2)).stderr).toContain('Did you mean "summary_coherence_score"?');
  expect(linesOf(folder, 'calls.log')).toEqual([]);

  writeFiles(folder, { 'test_payloads.json': [maxOf('chunks', 3)] });
  expect((await cli(folder, 'run --json', 1)).json.tests).toMatchObject([{ status: 'failed', value: 3 }]);
  expect((await rowsOf(folder)).map((row) => row.mixed)).toEqual([null, null, '1', 'x']);

  writeFiles(folder, { 'test_payloads.json': [maxOf('pieces', 3)] });
  const { stderr } = await cli(folder, 'run --name kept', 2);
  expect(stderr).toContain('unknown column "pieces"');
  expect(stderr).toContain("Further fields in the app's answers: chunks, mixed.");
  writeFiles(folder, { 'test_payloads.json': [maxOf('chunks', 4)] });
  await cli(folder, 'test kept');
});

test('shards merge though a field came in only one of them', async () => {
  const folder = project('return { summary_text: "Short.", ...(n === 2 && { warning: "long" }) };', 8);
  await cli(folder, 'run --shard 1/2 --name a');
  await cli(folder, 'run --shard 2/2 --name b');
  await cli(folder, 'merge a b --name whole');
  const merged = await rowsOf(folder, 'whole');
  expect(merged).toHaveLength(8);
  expect(merged.filter((row) => row.warning !== null)).toMatchObject([
    { raw_document_id: 'd2', warning: 'long' },
  ]);
});

test('judge criteria can name a field, and a row that lacks it is unscored', async () => {
  const grounded = {
    type: 'classifier',
    criteria: 'Is it backed by {contexts}?',
    target: 'no',
    non_target: 'yes',
  };
  const { folder, server } = await simulatedProject({
    rows: rows(2),
    judge: { default_metrics: false, metrics: { grounded } },
    files: {
      'app.mjs': module('return { summary_text: "Short.", ...(n === 0 && { contexts: ["passage one"] }) };'),
    },
    intercept: () => ({
      body: { choices: [{ message: { content: '{"grounded":{"reason":"r","label":"yes"}}' } }] },
    }),
  });
  editConfig(folder, (config) => (config.apps = { mine: { module: 'app.mjs', concurrency: 1 } }));
  await cli(folder, 'run --no-test', 3);
  expect(server.requests.filter(isJudging).map(({ raw }) => raw)).toEqual([
    expect.stringContaining('passage one'),
  ]);
  expect(await rowsOf(folder)).toMatchObject([
    { grounded_label: 'yes', contexts: ['passage one'] },
    { status: 'judge_missing_input', contexts: null },
  ]);
});

test('the cost that answers report, or that their tokens have, counts against --max-cost', async () => {
  const folder = project(
    'return { summary_text: "Short.", ...(n % 2 ? { cost: 1 } : { model: "m", prompt_tokens: 300, completion_tokens: 100 }) };',
    10,
    {},
    {},
    { prices: { m: { input_per_million: 2000, output_per_million: 4000 } } },
  );
  expect((await cli(folder, 'run --no-test --max-cost 3.5', 3)).stderr).toContain('would pass --max-cost');
  expect(linesOf(folder, 'calls.log')).toHaveLength(3);
  await cli(folder, 'run --resume');
  const { usage } = (await cli(folder, 'show --json')).json.metadata;
  expect(usage).toMatchObject({ cost: 10, app: { calls: 10, prompt_tokens: 1500, unmetered_calls: 0 } });
});
