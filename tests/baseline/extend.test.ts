import { expect, test } from 'vitest';
import {
  extendBaseline,
  listRows,
  pruneStore,
  readHistory,
  run,
  setBaseline,
  showBaseline,
  testRun,
} from '../../src/index.js';
import { completion, failure } from '../support/chat-server.js';
import { cli, editConfig, jsonLines } from '../support/cli.js';
import { documents, isJudging, plantOf, simulatedProject } from '../support/provider.js';
import { scratch, writeFiles } from '../support/scratch.js';
import { fixed, storeWithPast } from '../support/stored.js';

async function project(nights: number, setup: Parameters<typeof simulatedProject>[0] = {}) {
  const made = await simulatedProject({ count: 10, config: { baseline_runs: 3 }, ...setup });
  const place = { cwd: made.folder, env: {} };
  for (let night = 1; night <= nights; night++) await run({ ...place, name: `night-${night}` });
  made.server.requests.length = 0;
  const write = (rows: object[]) => writeFiles(made.folder, { 'documents.jsonl': jsonLines(rows) });
  const summarized = () => made.server.requests.splice(0).filter((request) => !isJudging(request));
  return { ...made, place, write, summarized };
}
const pairsOf = async (place: object) =>
  (await run(place)).verdict!.tests[0].columns!.map(({ pairs }) => pairs);

test("ten documents added to a hundred are paid for once, with the baseline's own settings", async () => {
  const app = { temperature: 0.3, extra_body: { user: 'nightly' } };
  const { folder, place, server, write } = await project(1, { count: 100, app });
  write(documents(110));
  expect((await cli(folder, 'baseline')).stdout).toContain("covers 100 of today's 110 documents (10 new)");
  editConfig(folder, (config) =>
    Object.assign(config.apps.basic, { model: 'newer', temperature: 1, prompt: 'Now:\n{raw_document}' }),
  );

  const { json } = await cli(folder, 'baseline extend --json');
  expect(json).toMatchObject({
    baseline: ['night-1-extended'],
    extended: 10,
    documents: { total: 110, covered: 110 },
  });
  expect(server.requests.map(plantOf).sort()).toEqual(documents(10).flatMap((_, i) => [100 + i, 100 + i]));
  for (const { body } of server.requests.filter((request) => !isJudging(request)))
    expect(body).toMatchObject({
      model: 'writer',
      temperature: 0.3,
      user: 'nightly',
      messages: [{ content: expect.stringMatching(/^Summarize:/) }],
    });
  expect((await extendBaseline(place)).extended).toBe(0);
  expect(server.requests).toHaveLength(20);

  await pruneStore({ ...place, olderThan: '0s' });
  expect(new Set(await pairsOf(place))).toEqual(new Set([110]));
});

test('an edited document leaves every run, and the automatic baseline still grows', async () => {
  const { place, write, summarized } = await project(2);
  const rows = documents(12).slice(1);
  rows[0].raw_document += ' It was edited.';
  write(rows);
  expect((await showBaseline(place)).documents).toEqual({ total: 11, covered: 8, added: 2, edited: 1 });
  expect((await run({ ...place, name: 'before' })).verdict!.advice).toContainEqual(
    expect.stringMatching(/sumdrift baseline extend$/),
  );
  summarized();

  const { baseline } = await extendBaseline(place);
  expect(summarized().map(plantOf).sort()).toEqual([1, 10, 11]);
  const ids = async (name: string) =>
    (await listRows({ ...place, run: name })).rows.map((row) => row.raw_document_id);
  expect(await ids(baseline[0])).toEqual([2, 3, 4, 5, 6, 7, 8, 9].map((i) => `doc-${i}`));
  expect(await ids(baseline[1])).toEqual([2, 3, 4, 5, 6, 7, 8, 9, 1, 10, 11].map((i) => `doc-${i}`));
  expect(await ids('baseline')).toHaveLength(11);
  expect(await testRun(place)).toMatchObject({ experiment: 'before', baseline, notes: [] });
  expect((await run({ ...place, name: 'after' })).verdict).toMatchObject({
    joined_baseline: true,
    differences: [],
  });
  expect((await readHistory(place)).nights.map(({ name }) => name)).toEqual([
    'night-1',
    'night-2',
    'before',
    'after',
  ]);

  summarized();
  await extendBaseline({ ...place, everyRun: true });
  expect(summarized().map(plantOf).sort()).toEqual([1, 10, 11]);
});

test('a further column keeps its values when new documents change its type', async () => {
  const rows = documents(11).map((row, i) => ({ ...row, size: i < 10 ? i : 0.5, tag: i < 10 ? i : 'x' }));
  const { place, write } = await project(1, { rows: rows.slice(0, 10) });
  write(rows);
  await extendBaseline(place);
  const stored = (await listRows({ ...place, run: 'baseline' })).rows.slice(9);
  expect(stored).toMatchObject([
    { size: 9, tag: '9' },
    { size: 0.5, tag: 'x' },
  ]);
});

test('failed calls are tried again alone, and a document that fails twice is left out', async () => {
  const { place, write, server, control } = await project(1, { endpoint: { max_attempts: 1 } });
  write(documents(14));
  const failing = new Set([10, 11]);
  control.intercept = (request) =>
    isJudging(request) && failing.has(plantOf(request)) ? failure(500, 'down') : undefined;
  await expect(extendBaseline(place)).rejects.toThrow('the calls for 2 documents failed');
  expect((await showBaseline(place)).baseline).toEqual(['night-1']);
  failing.delete(10);
  await run({ ...place, limit: 10 });
  server.requests.length = 0;
  expect((await extendBaseline(place)).documents).toMatchObject({ total: 14, covered: 13 });
  expect(server.requests.every((request) => isJudging(request) && plantOf(request) < 12)).toBe(true);
});

test('it refuses where the baseline cannot be reproduced', async () => {
  const { folder, place, write, server, control } = await project(1, { app: { extra_body: { top_p: 0.9 } } });
  write(documents(11));
  const refused = (message: string) => expect(extendBaseline(place)).rejects.toThrow(message);
  editConfig(folder, (config) => (config.apps.basic.extra_body.top_p = 0.5));
  await refused('its extra_body');
  editConfig(
    folder,
    (config) => ((config.apps.basic.extra_body.top_p = 0.9), (config.judge.model = 'stricter')),
  );
  await refused('another judge');
  expect(server.requests).toEqual([]);
  editConfig(folder, (config) => (config.judge.model = 'rater'));
  control.intercept = (request) =>
    isJudging(request) ? undefined : completion('Topic 1.', { top: { model: 'successor' } });
  await refused('the app now answers as the model successor');
  expect((await showBaseline(place)).baseline).toEqual(['night-1']);
  control.intercept = (request) => (plantOf(request) === 11 ? failure(400, 'not today') : undefined);
  write(documents(11));
  expect((await extendBaseline(place)).documents).toMatchObject({ covered: 11 });
  write(documents(13));
  await refused('the calls for 1 document failed');
  await setBaseline({ ...place, runs: ['previous'] });
  await refused('moves with each new run');
});

test('code must be as it was', async () => {
  const code = 'export default ({ raw_document }) => raw_document.slice(0, 40);';
  const cwd = scratch({
    'sumdrift.json': { documents: 'documents.jsonl', apps: { mine: { module: 'app.mjs' } } },
    'documents.jsonl': jsonLines(documents(3)),
    'app.mjs': code,
  });
  await cli(cwd, 'run --no-test --set-baseline');
  writeFiles(cwd, { 'documents.jsonl': jsonLines(documents(4)), 'app.mjs': code.replace('40', '50') });
  await expect(extendBaseline({ cwd })).rejects.toThrow('cannot be reproduced: app.mjs has changed since');
  writeFiles(cwd, { 'app.mjs': code });
  expect((await cli(cwd, 'baseline extend')).stdout).toContain("covers all of today's 4 documents");
});

test("the age is the oldest run's, and unreadable documents give a reason", async () => {
  const past = storeWithPast();
  await past.run('old', 12.5);
  await past.run('new', 2);
  await past.baseline(fixed('old'), fixed('new'));
  expect(await showBaseline({ cwd: past.cwd })).toMatchObject({ age_days: 12, documents: null });
  writeFiles(past.cwd, { 'sumdrift.json': { documents: 'gone.csv', apps: { basic: {} } } });
  expect((await showBaseline({ cwd: past.cwd })).documents_reason).toContain('gone.csv: no such file');
});
