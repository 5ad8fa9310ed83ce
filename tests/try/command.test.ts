import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import {
  listRows,
  readHistory,
  run,
  setBaseline,
  showBaseline,
  showRun,
  testRun,
  tryVariant,
  writeReport,
} from '../../src/index.js';
import { completion, failure, type Seen, startServer } from '../support/chat-server.js';
import { cli, editConfig, jsonLines } from '../support/cli.js';
import { documents, isJudging, plantOf, ratings, simulatedProject, userText } from '../support/provider.js';
import { writeFiles } from '../support/scratch.js';

const prompt = (word: string) => `${word}:\n{raw_document}`;

/** The first word of a prompt decides its scores: 3, but for "Good" and "Bad". Plant 3 moves by two points. */
async function project(config: object = {}) {
  const made = await simulatedProject({
    count: 12,
    endpoint: { max_attempts: 1 },
    config,
    files: { 'good.txt': prompt('Good'), 'bad.txt': prompt('Bad'), 'system.txt': 'Be brief.\r\n' },
    intercept(request) {
      if (!isJudging(request)) {
        const [word] = userText(request).split(':');
        const usage = { prompt_tokens: 100, completion_tokens: word === 'Summarize' ? 20 : 50 };
        return completion(`${word} <b>kiln</b>`, { top: { usage } });
      }
      const shift = request.raw.includes('Good <b>') ? 1 : request.raw.includes('Bad <b>') ? -1 : 0;
      const score = 3 + shift * (plantOf(request) === 3 ? 2 : 1);
      return completion(JSON.stringify(ratings(request, () => score)));
    },
  });
  const place = { cwd: made.folder, env: {} };
  await run({ ...place, name: 'base', alerts: false });
  made.server.requests.length = 0;
  return { ...made, place };
}
const appCalls = (requests: Seen[]) => requests.filter((request) => !isJudging(request));

test('a try gives its result, and leaves the baseline, the history and the alerts alone', async () => {
  const hook = await startServer(() => ({ body: {} }));
  const { folder, place, server } = await project({
    prices: { writer: { input_per_million: 1e4, output_per_million: 5e4 } },
    alerts: [{ type: 'webhook', url_env: 'HOOK', when: 'always' }],
  });
  const state = async () => [
    await showBaseline(place),
    await readHistory(place),
    (await showRun(place)).name,
  ];
  const before = await state();

  const { json } = await cli(folder, 'try --prompt good.txt --json', 0, { HOOK: hook.url });
  // 100 tokens in and 20 out cost 1 + 1, and with 50 out 1 + 2.5.
  expect(json).toMatchObject({
    result: 'better',
    baseline: ['base'],
    cost: { baseline: 2, variant: 3.5, change: 1.5 },
    tokens: { baseline: 120, variant: 150 },
    latency_ms: { interval: [expect.any(Number), expect.any(Number)] },
    most_harmed: [],
    differences: [{ what: 'prompt', diff: '-Summarize:\n+Good:' }],
  });
  expect(json.most_improved[0].id).toBe('doc-3');
  // Eleven documents gain 1 and one gains 2: the mean is 13/12, its standard error 1/12, and t(0.975, 11) = 2.201.
  const fluency = json.columns.find(({ name }: { name: string }) => name === 'text_fluency_score');
  expect(fluency.change).toBeCloseTo(13 / 12);
  expect(fluency.interval[0]).toBeCloseTo((13 - 2.201) / 12, 3);

  const { stdout } = await cli(folder, 'try --prompt bad.txt --limit 10', 1, { HOOK: hook.url });
  expect(stdout).toMatch(/^WORSE {2}try-.* against base\n/);
  expect(stdout).toMatch(/cost +2\.00 +3\.50 +\+75%[^]*Most harmed:\n {2}doc-3: \w+ 3 to 1/);
  expect(server.requests).toHaveLength(24 + 20);
  expect((await testRun({ ...place, env: { HOOK: hook.url }, run: 'try' })).status).toBe('failed');
  expect([await state(), hook.requests]).toEqual([before, []]);

  expect((await listRows({ ...place, run: 'try' })).rows[0].summary_text).toBe('Bad <b>kiln</b>');
  const { file } = await writeReport({ ...place, verdict: json.experiment, output: 'try.html' });
  const page = fs.readFileSync(file, 'utf8');
  expect(page).toContain('<h1>The variant is better</h1>');
  expect(page).toContain('Good &lt;b&gt;kiln');

  const notices: string[] = [];
  await setBaseline({ ...place, runs: ['try'], notice: (text) => notices.push(text) });
  expect(notices).toEqual([expect.stringContaining('has only 10 of 12 documents')]);
});

test('the flags combine, and only documents that the baseline has are paid for', async () => {
  const { folder, place, server } = await project();
  const rows = documents(14);
  rows[0].raw_document += ' It was edited.';
  writeFiles(folder, { 'documents.jsonl': jsonLines(rows) });
  const notices: string[] = [];
  const tried = await tryVariant({
    ...place,
    model: 'other',
    systemPrompt: 'system.txt',
    notice: (text) => notices.push(text),
  });
  expect(tried).toMatchObject({ result: 'unclear', status: 'passed', rows: { total: 11 }, cost: null });
  expect(notices).toEqual([expect.stringContaining("lacks 3 of today's 14 documents")]);
  expect(appCalls(server.requests).map(({ body }) => [body.model, body.messages[0].content])).toEqual(
    Array(11).fill(['other', 'Be brief.\n']),
  );
});

test('with too many rows unscored it is never better, and the same try pays only for those', async () => {
  const { place, server, control } = await project();
  const usual = control.intercept!;
  control.intercept = (request) =>
    isJudging(request) && plantOf(request) < 2 ? failure(500, 'down') : usual(request);
  const options = { ...place, prompt: 'good.txt', name: 'v2' };
  expect(await tryVariant(options)).toMatchObject({
    result: 'unclear',
    status: 'inconclusive',
    rows: { unscored: 2 },
  });
  await expect(run({ ...place, resume: true })).rejects.toThrow('there is no unfinished run');
  control.intercept = usual;
  await run(place);
  server.requests.length = 0;
  expect((await tryVariant(options)).result).toBe('better');
  expect(server.requests).toHaveLength(2);
  expect(fs.readdirSync(path.join(place.cwd, '.sumdrift', 'journals'))).toEqual([]);
});

test('a judge that answers as another model decides nothing', async () => {
  const { place, control } = await project();
  const usual = control.intercept!;
  control.intercept = (request) =>
    isJudging(request)
      ? completion(JSON.stringify(ratings(request, () => 5)), { top: { model: 'lenient' } })
      : usual(request);
  const { result, status, advice } = await tryVariant(place);
  expect([result, status]).toEqual(['unclear', 'inconclusive']);
  expect(advice.at(-1)).toContain('judge check --refresh');
});

test('bad input is refused before any call', async () => {
  const { folder, place, server } = await project();
  const refused = (options: object, message: string) =>
    expect(tryVariant({ ...place, ...options })).rejects.toThrow(message);
  await refused({ prompt: 'system.txt' }, 'system.txt: the prompt has no {raw_document}');
  await refused({ prompt: 'absent.txt' }, 'no such file');
  await refused({ store: 'empty' }, 'there is no baseline');
  await refused({ documents: ['Another text.'] }, "none of today's documents");
  await refused({ app: () => 'text', model: 'other' }, '--model: it does not apply');
  editConfig(folder, (config) => (config.judge.model = 'stricter'));
  await refused({}, 'judge check --refresh');
  expect(server.requests).toEqual([]);
});
