import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { testRun } from '../../src/index.js';
import { storeRun } from '../support/baseline.js';
import { completion, failure, type Seen, startServer } from '../support/chat-server.js';
import { cli, editConfig, jsonLines, ROOT, rowsOf, spec } from '../support/cli.js';
import { documents, isJudging, plantOf, simulatedProject, userText } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

const statuses = (verdict: { tests: { status: string }[] }) => verdict.tests.map(({ status }) => status);
const metricOf = ({ body }: Seen) => Object.keys(body.response_format.json_schema.schema.properties)[0];
const verdictOf = (request: Seen, answer: object) =>
  completion(JSON.stringify({ [metricOf(request)]: { reason: 'Because.', ...answer } }));

describe('the question-answering example', () => {
  function example() {
    const folder = scratch();
    fs.cpSync(path.join(ROOT, 'fixtures', 'question-answering'), folder, {
      recursive: true,
      filter: (file) => !file.includes('.sumdrift'),
    });
    return folder;
  }

  test('passes as it is, and fails when the app answers beside the point', async () => {
    const folder = example();
    expect(statuses((await cli(folder, 'run --json')).json)).toEqual(['passed', 'passed', 'passed']);
    editConfig(folder, (config) => (config.apps.answerer.model = 'lead'));
    expect(statuses((await cli(folder, 'run --json', 1)).json)[1]).toBe('failed');
  });

  test('on an endpoint: a mismatch warns, a wrong or long answer fails, and unknowns are no pass', async () => {
    const folder = example();
    const answers = { text: 'Short.', correctness: 'Correct', style: 'mismatch' };
    const server = await startServer((request) =>
      isJudging(request)
        ? verdictOf(request, { label: answers[metricOf(request) as 'style'] })
        : completion(answers.text),
    );
    editConfig(folder, (config) => {
      config.endpoints = { main: { base_url: server.url } };
      for (const user of [config.apps.answerer, config.judge])
        Object.assign(user, { endpoint: 'main', model: 'm' });
    });
    expect(statuses((await cli(folder, 'run --json')).json)).toEqual(['passed', 'passed', 'warned']);
    expect(server.requests.filter(isJudging).map(userText)).toContain(
      '<reference>\nThe warranty lasts 24 months.\n</reference>\n\n<output>\nShort.\n</output>',
    );
    expect((await rowsOf(folder))[0]).toMatchObject({
      correctness_label: 'correct',
      correctness_score: 1,
      style_label: 'mismatch',
      style_reason: 'Because.',
      answer_length: 6,
    });
    answers.correctness = 'unknown';
    expect((await cli(folder, 'run --json', 3)).json.doubts).toEqual([
      'correctness_label is "unknown" in 8 of 8 rows.',
    ]);
    Object.assign(answers, { text: 'x'.repeat(201), correctness: 'incorrect' });
    expect(statuses((await cli(folder, 'run --json --judge-check never', 1)).json)).toEqual([
      'failed',
      'failed',
      'warned',
    ]);
  });
});

test('a classifier that is mostly unsure, a label that it cannot give, and changed references are not passed over', async () => {
  const rows = documents(20).map((row) => ({ ...row, reference: 'Salt.' }));
  let label = 'unknown';
  const { folder } = await simulatedProject({
    rows,
    judge: { default_metrics: false, metrics: { right: { type: 'correctness' } } },
    intercept: (request) => (isJudging(request) ? verdictOf(request, { label }) : undefined),
    files: {
      'slip.json': spec('t', 'category_count', ['right_label'], ['equal_to', { other: 0 }], {
        statistic_params: { category: 'Incorect' },
      }),
    },
  });
  expect((await cli(folder, 'run --json', 3)).json.doubts).toEqual([
    'right_label is "unknown" in 20 of 20 rows.',
  ]);
  expect((await cli(folder, 'run --tests slip.json', 2)).stderr).toContain('Did you mean "incorrect"');
  label = 'correct';
  await storeRun(folder, { name: 'first' });
  fs.writeFileSync(
    path.join(folder, 'documents.jsonl'),
    jsonLines(rows.with(0, { ...rows[0], reference: 'Sugar.' })),
  );
  expect((await cli(folder, 'run --json')).json.notes).toContain(
    'The text or reference of 1 document is not the same as in first.',
  );
});

test("a rubric can use the baseline's summary, and enters the gate without being declared", async () => {
  const steady = {
    type: 'rubric',
    criteria: 'As good as {baseline_summary}?',
    levels: ['a', 'b', 'c', 'd', 'e'],
    document: false,
  };
  let score = 5;
  const { folder, server } = await simulatedProject({
    judge: { default_metrics: ['text_fluency'], metrics: { steady } },
    config: { judge_check: 'never' },
    files: {
      'run_config.json': { columns: [{ name: 'text_fluency_score', type: 'int', greater_is_better: true }] },
    },
    intercept: (request) =>
      isJudging(request) && metricOf(request) === 'steady' ? verdictOf(request, { score }) : undefined,
  });
  await cli(folder, 'run');
  expect((await rowsOf(folder))[0]).toMatchObject({ status: 'ok', steady_score: null });
  expect(server.requests).toHaveLength(40);
  await cli(folder, 'run --set-baseline');
  const asked = server.requests.findLast((request) => isJudging(request) && metricOf(request) === 'steady')!;
  expect(asked.body.messages[0].content).toContain('As good as the text in <baseline_summary>?');
  expect(userText(asked)).toMatch(/^<baseline_summary>\nTopic \d+ is covered/);
  score = 3;
  expect((await cli(folder, 'run --json', 1)).json.tests[0].columns[0]).toMatchObject({
    name: 'steady_score',
    change: -2,
  });
});

test.for([
  [
    { judge: { metrics: { m: { type: 'correctness', reference: 'answer' } } } },
    'judge.metrics.m: the run has no column "answer"',
  ],
  [{ judge: { metrics: { m: { type: 'label' } } } }, 'rubric, classifier, correctness or style_match'],
  [
    { judge: { metrics: { m: { type: 'classifier', criteria: 'x', target: 'a', nontarget: 'b' } } } },
    'Did you mean "non_target"',
  ],
  [{ config: { descriptors: { d: 'word' } } }, 'Did you mean "words"'],
  [
    { config: { descriptors: { d: { type: 'regex', pattern: '(' } } } },
    'descriptors.d.pattern: Invalid regular expression',
  ],
  [{ config: { descriptors: { d: 'similarity' } } }, 'embeddings.columns'],
  [
    {
      config: { plugins: ['p.mjs'] },
      files: { 'p.mjs': 'export const statistics = [{ name: "mean", inputs: 1, compute() {} }];' },
    },
    'p.mjs: the name "mean" is taken',
  ],
] as const)('a fault in a custom part is exit 2 before any call: %#', async ([setup, message]) => {
  const { folder, server } = await simulatedProject(setup as object);
  expect((await cli(folder, 'run', 2)).stderr).toContain(message);
  expect(server.requests).toEqual([]);
});

test('descriptors are stored, and a baseline that predates one, or its settings, has it too', async () => {
  const tests = [
    spec('t', 'diff_mean', ['{EXPERIMENT}.found', '{BASELINE}.found'], ['equal_to', { other: 0 }]),
  ];
  const { folder } = await simulatedProject({
    count: 3,
    intercept: (request) => (isJudging(request) ? undefined : completion('Plant 7 made salt.')),
  });
  await storeRun(folder, { name: 'old' });
  const descriptors = {
    found: { type: 'regex', pattern: 'SALT', ignore_case: true },
    n: 'words',
    invented: 'unsupported_numbers',
    short: 'compression',
    r1: { type: 'rouge', variant: 1, measure: 'precision' },
  };
  editConfig(folder, (config) => (config.descriptors = descriptors));
  fs.writeFileSync(path.join(folder, 'test_payloads.json'), JSON.stringify(tests));
  await cli(folder, 'run --name new');
  const expected = {
    found: true,
    n: 4,
    invented: 1,
    short: 18 / documents(1)[0].raw_document.length,
    r1: 0.75,
  };
  expect((await rowsOf(folder, 'old'))[0]).toMatchObject(expected);
  expect((await cli(folder, 'runs --json')).json.runs[0].means.n).toBe(4);
  editConfig(folder, (config) => (config.descriptors.found.pattern = 'pepper'));
  await cli(folder, 'test new');
  expect((await rowsOf(folder, 'new'))[0].found).toBe(false);
});

test('embeddings are journalled and paid for like any call, and give the similarity', async () => {
  let down = true;
  const vectors = [
    { index: 1, embedding: [1, 0] },
    { index: 0, embedding: [3, 4] },
  ];
  const embed = ({ body }: Seen) =>
    down && body.input[1].includes('Plant 0')
      ? failure(500, 'down')
      : { body: { data: vectors, usage: { prompt_tokens: 9 } } };
  const { folder, server } = await simulatedProject({
    count: 4,
    config: {
      embeddings: { model: 'e', columns: ['summary_text', 'raw_document'] },
      descriptors: { close: 'similarity' },
    },
    intercept: (request) => (request.url === '/v1/embeddings' ? embed(request) : undefined),
  });
  await cli(folder, 'run', 3);
  down = false;
  server.requests.length = 0;
  expect((await cli(folder, 'run --resume --json')).json.usage.embeddings.prompt_tokens).toBe(36);
  expect(server.requests.map(({ body }) => body)).toEqual([
    { model: 'e', input: [expect.stringContaining('Topic'), documents(1)[0].raw_document] },
  ]);
  expect((await rowsOf(folder))[0]).toMatchObject({
    status: 'ok',
    summary_text_embedding: [3, 4],
    close: 0.6,
  });
});

describe('plugins', () => {
  const PLUGIN = `
    export const statistics = [
      { name: 'range', inputs: 1, compute: ([sample]) => sample.quantile(1) - sample.quantile(0) },
      { name: 'broken', inputs: 1, compute() { throw new Error('no'); } },
    ];
    export const driftMethods = [{ name: 'shift', kinds: ['numerical'], gives: 'distance', threshold: 1, compute: (a, b) => Math.abs(a.mean() - b.mean()) }];
    export const descriptors = [{ name: 'count_of', gives: 'int', inputs: 1, compute: ([text], { part }) => text.split(part).length - 1 }];`;

  test('a module named in the config adds a statistic, a drift method and a descriptor', async () => {
    const { folder } = await simulatedProject({
      count: 12,
      config: { plugins: ['checks.mjs'], descriptors: { bangs: { type: 'count_of', part: '!' } } },
      intercept: (request) =>
        isJudging(request) ? undefined : completion(`Hi${'!'.repeat(plantOf(request))}`),
      files: {
        'checks.mjs': PLUGIN,
        'test_payloads.json': [
          spec('range', 'range', ['bangs'], ['equal_to', { other: 11 }]),
          spec('shift', 'shift', ['bangs + 2', 'bangs'], ['equal_to', { other: 2 }]),
          spec('broken', 'broken', ['bangs'], ['equal_to', { other: 0 }]),
        ],
      },
    });
    expect(statuses((await cli(folder, 'run --json', 3)).json)).toEqual(['passed', 'passed', 'errored']);
    expect((await cli(folder, 'suite list')).stdout).toContain("Range of the experiment's bangs is 11.");
  });

  test('one that sorts its values in place leaves the rows in line for the next test', async () => {
    const sorting = spec('sorting', 'first', ['x'], ['equal_to', { other: 1 }]);
    const verdict = await testRun({
      cwd: scratch({ 'a.csv': 'team,x\nb,5\na,1\n' }),
      run: 'a.csv',
      tests: [sorting, spec('a', 'mean', [['x', "team = 'a'"]], ['greater_than', { other: 3 }])] as never,
      plugins: [
        {
          statistics: [{ name: 'first', inputs: 1, compute: ([x]) => (x.values as Float64Array).sort()[0] }],
        },
      ],
    });
    expect(verdict.tests).toMatchObject([{ status: 'passed' }, { status: 'failed', value: 1 }]);
  });

  test('the library takes the same', async () => {
    const verdict = await testRun({
      cwd: scratch({ 'a.csv': 'x\n1\n5\n' }),
      run: 'a.csv',
      tests: [spec('t', 'twice', ['x'], ['equal_to', { other: 6 }]) as never],
      plugins: [{ statistics: [{ name: 'twice', inputs: 1, compute: ([sample]) => 2 * sample.mean() }] }],
    });
    expect(verdict.status).toBe('passed');
  });
});
