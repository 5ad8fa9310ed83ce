import fs from 'node:fs';
import { expect, test } from 'vitest';
import { type AppRow, listStoredRuns, run } from '../../src/index.js';
import { rowsOf, spec } from '../support/cli.js';
import { documents as plants } from '../support/provider.js';
import { scratch } from '../support/scratch.js';
import { AWKWARD, rows } from './support.js';

const lead = (row: AppRow) => row.raw_document.split(/(?<=\.) /)[0];

test('the library needs no files, and reads none that happen to lie in the folder', async () => {
  const cwd = scratch({ 'test_payloads.json': 'not JSON' });
  const options = { cwd, env: {}, config: {}, store: scratch(), documents: rows(6), app: lead };
  expect(await run({ ...options, name: 'first' })).toMatchObject({ status: 'passed', became_baseline: true });
  expect((await run(options)).verdict).toMatchObject({ status: 'passed', baseline: ['first'] });
  expect((await listStoredRuns({ config: {}, store: options.store })).total).toBe(2);
  expect(fs.readdirSync(cwd)).toEqual(['test_payloads.json']);
});

test('a function gets each row with its types, and its fields can be tested', async () => {
  const seen: AppRow[] = [];
  const row = {
    raw_document_id: 7,
    raw_document: AWKWARD,
    year: 2024,
    zip: '007',
    day: new Date('2024-05-01'),
  };
  const { verdict } = await run({
    cwd: scratch(),
    config: {},
    documents: [row],
    app: (given) => (seen.push(given), { summary_text: 'Short.', chunks: 3 }),
    tests: [spec('t', 'mean', ['{EXPERIMENT}.chunks'], ['less_than', { other: 2 }])],
  });
  expect(seen).toEqual([{ ...row, raw_document_id: '7', day: '2024-05-01T00:00:00.000Z' }]);
  expect(verdict?.tests).toMatchObject([{ status: 'failed', value: 3 }]);
});

test('a function that throws or never settles loses that row, and a resume asks only for those', async () => {
  const cwd = scratch();
  const calls: string[] = [];
  let healthy = false;
  const app = ({ raw_document: text }: AppRow) => {
    calls.push(text);
    if (!healthy && text === 'Two.') throw new Error('no');
    return !healthy && text === 'Three.' ? new Promise<string>(() => {}) : text;
  };
  const config = { function: { timeout_seconds: 0.05, max_attempts: 1 } };
  const options = { cwd, config, documents: ['One.', 'Two.', 'Three.'], app, test: false };
  expect((await run(options)).status).toBe('inconclusive');
  expect((await rowsOf(cwd)).map((row) => row.status_reason)).toEqual([
    null,
    'Error: no',
    'timed out after 0.05 s (timeout_seconds)',
  ]);
  await expect(run({ ...options, resume: true, app: lead })).rejects.toThrow(
    "the app's function has changed",
  );
  healthy = true;
  expect((await run({ ...options, resume: true })).status).toBe('stored');
  expect(calls.sort()).toEqual(['One.', 'Three.', 'Three.', 'Two.', 'Two.']);
});

test('a recheck sends the app the same rows as the night did', async () => {
  const options = { cwd: scratch(), env: {}, config: { recheck: true }, documents: plants(200), seed: 1 };
  await run({ ...options, app: lead });
  const seen: AppRow[] = [];
  const broken = options.documents.slice(0, 4).map((row) => row.raw_document_id);
  const app = (row: AppRow) => (
    seen.push(row),
    broken.includes(row.raw_document_id) ? 'banana banana 99 idiot' : lead(row)
  );
  const { verdict } = await run({ ...options, app });
  expect(verdict?.recheck?.run).toBeDefined();
  expect(seen.length).toBeGreaterThan(200);
  for (const row of seen.slice(200)) expect(options.documents).toContainEqual(row);
});

test.each([
  [{ app: lead }, 'the given config, documents: there are no documents'],
  [{ documents: ['One.'] }, 'there is no app'],
  [{ app: lead, documents: [] }, 'the given documents: there are no documents'],
  [{ app: lead, documents: [{ text: 'One.' }] }, 'row 1: the document has no text'],
  [{ app: lead, documents: [...rows(1), ...rows(1)] }, 'duplicate row id "d0"'],
  [{ config: { apps: { a: { module: lead } } } }, '"module" is a function'],
])('%j is refused', async (options, message) => {
  await expect(run({ cwd: scratch(), config: {}, ...(options as object) })).rejects.toThrow(message);
});
