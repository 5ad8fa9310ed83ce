import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Answer, completion, failure, type Seen } from '../support/chat-server.js';
import { cli, editConfig, filesBelow, rowsOf } from '../support/cli.js';
import { chance, isJudging, misscored, plantOf, ratings, simulatedProject } from '../support/provider.js';

const PASSING: Answer[] = [
  failure(500, 'oops'),
  failure(503, 'busy'),
  failure(408, 'slow'),
  failure(409, 'conflict'),
  failure(429, 'slow down', 'rate_limit_exceeded', { 'retry-after-ms': '5' }),
  { body: '<html>gateway</html>' },
  'reset',
];

test('with a fifth of calls failing in passing ways, every row is scored correctly', async () => {
  const { folder, server } = await simulatedProject({
    count: 300,
    endpoint: { timeout_seconds: 2 },
    intercept: ({ index }) =>
      index === 7 ? 'hang' : chance(index) < 0.2 ? PASSING[index % PASSING.length] : undefined,
  });
  await cli(folder, 'run');
  const rows = await rowsOf(folder);
  expect(rows).toHaveLength(300);
  expect(misscored(rows)).toEqual([]);
  expect(server.requests.length).toBeGreaterThan(700);
});

test.for([
  [
    'a wrong key',
    (key: string) => failure(401, `Incorrect API key provided: ${key}`, 'invalid_api_key'),
    /MY_KEY/,
  ],
  [
    'an exhausted quota',
    () => failure(429, 'You exceeded your current quota', 'insufficient_quota'),
    /quota/,
  ],
] as const)(
  '%s stops the run within one wave, resumably, and the key is nowhere',
  async ([, fault, cause]) => {
    const key = 'sk-test-0123456789abcdefghij';
    const { folder, server, control } = await simulatedProject({
      count: 60,
      endpoint: { api_key_env: 'MY_KEY' },
      files: { '.env': `# keys\nexport MY_KEY="${key}"\n` },
      intercept: ({ index }) => (index >= 30 ? fault(key) : undefined),
    });
    const stopped = await cli(folder, 'run --json', 3);
    expect(stopped.stderr).toMatch(cause);
    expect(stopped.stderr).toContain('--resume');
    expect(stopped.json.status).toBe('inconclusive');
    expect(server.requests[0].headers.authorization).toBe(`Bearer ${key}`);
    const failed = server.requests.length - 30;
    expect(failed).toBeLessThanOrEqual(8);
    const stored = filesBelow(`${folder}/.sumdrift`).map((file) => fs.readFileSync(file, 'latin1'));
    expect([stopped.stdout, stopped.stderr, ...stored].join()).not.toContain(key);

    control.intercept = undefined;
    await cli(folder, 'run --resume');
    expect(server.requests).toHaveLength(120 + failed);
    expect(misscored(await rowsOf(folder))).toEqual([]);
  },
);

test('a setting that the endpoint refused can be mended, and the summaries are kept', async () => {
  const refusal = failure(
    400,
    "Unsupported value: 'temperature' does not support 0.2 with this model.",
    'unsupported_value',
  );
  const { folder, server } = await simulatedProject({
    judge: { temperature: 0.2 },
    intercept: ({ body }) => (body.temperature ? refusal : undefined),
  });
  expect((await cli(folder, 'run', 3)).stderr).toContain('judge.temperature');
  editConfig(folder, (config) => delete config.judge.temperature);
  await cli(folder, 'run --resume');
  expect(server.requests.filter((request) => !isJudging(request))).toHaveLength(20);
});

test('calls that were rejected before the run stopped are made again', async () => {
  const { folder, control } = await simulatedProject({ count: 40, intercept: () => failure(400, 'no') });
  await cli(folder, 'run', 3);
  control.intercept = undefined;
  await cli(folder, 'run --resume');
  expect(misscored(await rowsOf(folder))).toEqual([]);
});

test('a fault of one document is the status of that row alone', async () => {
  const finish = (reason: string) => ({ choice: { finish_reason: reason } });
  const summaries: Answer[] = [
    completion(null, { message: { refusal: 'I cannot help.' } }),
    completion(null, finish('content_filter')),
    failure(400, "This model's maximum context length is 8192 tokens.", 'context_length_exceeded'),
    completion(' \n'),
    failure(500, 'always'),
    completion('<think>{hm}</think>Cut sho', finish('length')),
    completion('No usage.', { top: { usage: undefined } }),
  ];
  const { folder, server } = await simulatedProject({
    count: 12,
    intercept: (request) => (isJudging(request) ? undefined : summaries[plantOf(request)]),
  });
  expect((await cli(folder, 'run --json', 3)).json).toMatchObject({
    rows: { total: 12, unscored: 5 },
    became_baseline: false,
  });
  const unscored = { text_fluency_score: null, summary_total_score: null, status_reason: expect.any(String) };
  expect((await rowsOf(folder)).slice(0, 8)).toMatchObject([
    ...['refused', 'content_filter', 'context_overflow', 'empty', 'error'].map((status) => ({
      status,
      ...unscored,
    })),
    { status: 'ok', summary_text: 'Cut sho', summary_truncated: true },
    { status: 'ok', summary_total_tokens: null },
    { status: 'ok', summary_truncated: false },
  ]);
  expect(server.requests.filter((request) => plantOf(request) === 4)).toHaveLength(5);
});

describe('the judge', () => {
  const all = (request: Seen, score: unknown) => JSON.stringify(ratings(request, () => score));

  test('is read where it can be, asked again where not, and never corrected', async () => {
    const replies: ((request: Seen) => Answer)[] = [
      (request) => completion(`\`\`\`json\n${all(request, 4)}\n\`\`\``),
      (request) => completion(`<think>maybe {"x": 1}</think>Here it is: ${all(request, '4')}`),
      (request) => completion(all(request, request.raw.includes('An earlier reply') ? 4 : 6)),
      (request) => completion(all(request, 0)),
      (request) => completion(all(request, 3.5)),
      () => completion('{"text_fluency": {"reason": "Fine.", "score": 4}}'),
      () => completion('Looks good to me.'),
      (request) => completion(all(request, 4).slice(0, 80), { choice: { finish_reason: 'length' } }),
    ];
    const { folder, server } = await simulatedProject({
      count: 8,
      judge: { max_tokens: 50 },
      intercept: (request) => (isJudging(request) ? replies[plantOf(request)](request) : undefined),
    });
    await cli(folder, 'run --no-test', 3);
    const rows = await rowsOf(folder);
    const asks = (plant: number) =>
      server.requests.filter((request) => isJudging(request) && plantOf(request) === plant);
    expect(rows.map((row, i) => [row.status, row.text_fluency_score, asks(i).length])).toEqual([
      ['ok', 4, 1],
      ['ok', 4, 1],
      ['ok', 4, 2],
      ...Array(4).fill(['judge_invalid', null, 3]),
      ['judge_cut_off', null, 1],
    ]);
    expect(asks(2)[1].body.messages.at(-1).content).toContain(
      'text_fluency.score: expected a whole number from 1 to 5, got 6',
    );
    expect(rows[2].metrics_total_tokens).toBe(240);
    expect(rows[6].judge_raw_reply).toBe('Looks good to me.');
    expect(rows[7].status_reason).toContain('judge.max_tokens (50)');
    const { schema } = asks(0)[0].body.response_format.json_schema;
    expect(Object.entries(schema.properties.text_fluency.properties)).toEqual([
      ['reason', { type: 'string' }],
      ['score', { type: 'integer', enum: [1, 2, 3, 4, 5] }],
    ]);
  });

  test('can score each metric in a call of its own', async () => {
    const { folder, server } = await simulatedProject({ count: 3, judge: { per_metric: true } });
    await cli(folder, 'run');
    expect(server.requests).toHaveLength(33);
    expect(server.requests.filter(({ raw }) => raw.includes('<document>'))).toHaveLength(18);
    expect(misscored(await rowsOf(folder))).toEqual([]);
  });

  test.for([
    ['median', 2],
    ['mean', 3],
  ] as const)('can be sampled several times, and the %s taken', async ([aggregate, expected]) => {
    const { folder } = await simulatedProject({
      count: 1,
      judge: { samples: 3, aggregate },
      intercept: (request) =>
        isJudging(request) ? completion(all(request, [5, 2, 2][request.index - 1])) : undefined,
    });
    await cli(folder, 'run');
    const [row] = await rowsOf(folder);
    expect([row.text_fluency_score, row.text_fluency_samples.sort()]).toEqual([expected, [2, 2, 5]]);
  });
});

describe('cost', () => {
  // Each simulated call uses 100 + 20 tokens: 0.14 for the writer and 0.3 for the rater.
  const prices = {
    writer: { input_per_million: 1000, output_per_million: 2000 },
    rater: { input_per_million: 2000, output_per_million: 5000 },
  };

  test('--dry-run needs no key, calls nothing and writes nothing', async () => {
    const { folder, server } = await simulatedProject({
      config: { prices },
      endpoint: { api_key_env: 'UNSET' },
      app: { max_tokens: 10 },
    });
    const { json } = await cli(folder, 'run --dry-run --limit 10 --json');
    // A prompt is 97 bytes, so 25 tokens.
    expect(json).toMatchObject({
      calls: 20,
      app: { prompt_tokens: 250, completion_tokens: 100, cost: 0.45 },
    });
    expect((await cli(folder, 'run --dry-run')).stdout).toContain('Plant 0 made 100 tonnes');
    expect(server.requests).toEqual([]);
    expect(fs.existsSync(`${folder}/.sumdrift`)).toBe(false);
  });

  test('--max-cost stops under the limit, and the resumed run pays for nothing twice', async () => {
    const { folder, server } = await simulatedProject({ count: 60, config: { prices } });
    expect((await cli(folder, 'run --max-cost 20', 3)).stderr).toContain('--max-cost');
    const spent = server.requests.reduce((sum, request) => sum + (isJudging(request) ? 0.3 : 0.14), 0);
    expect(spent).toBeLessThanOrEqual(20);
    expect(spent).toBeGreaterThan(19.5);
    expect((await cli(folder, 'run --resume --json')).json.usage.cost).toBeCloseTo(26.4, 9);
    expect(server.requests).toHaveLength(120);
  });

  test('--max-cost without prices is refused', async () => {
    const { folder } = await simulatedProject();
    expect((await cli(folder, 'run --max-cost 1', 2)).stderr).toContain('the price of "writer"');
  });
});
