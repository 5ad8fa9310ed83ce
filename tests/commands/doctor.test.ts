import fs from 'node:fs';
import { expect, test } from 'vitest';
import { doctor } from '../../src/commands/doctor.js';
import type { Checkup } from '../../src/report/terminal/doctor.js';
import { type Answer, completion, failure, type Seen, startServer } from '../support/chat-server.js';
import { cli, editConfig, jsonLines } from '../support/cli.js';
import { freePort } from '../support/ports.js';
import { scratch } from '../support/scratch.js';

const KEY = 'sk-right-0123456789';
const SCORES = JSON.stringify({ summary_coherence: { reason: 'It reads well.', score: 4 } });
const isJudge = ({ body }: Seen) => body?.model === 'large';

/** A project on a server that has one key, three models under /v1, and nothing elsewhere. */
async function setUp(config: object = {}, files: Record<string, unknown> = {}) {
  const control = { intercept: undefined as ((request: Seen) => Answer | false) | undefined };
  const server = await startServer((request) => {
    const { url, headers, body } = request;
    const intercepted = control.intercept?.(request);
    if (intercepted) return intercepted;
    if (!url.startsWith('/v1/')) return { status: 404, body: '404 page not found' };
    if (headers.authorization !== `Bearer ${KEY}`)
      return failure(401, `Incorrect API key: ${headers.authorization}`);
    const data = ['small', 'large', 'vectors'].map((id) => ({ id, max_model_len: 8192 }));
    if (url === '/v1/models') return { body: { data } };
    if (!data.some(({ id }) => id === body.model))
      return failure(404, 'The model does not exist', 'model_not_found');
    if (url === '/v1/embeddings')
      return {
        body: {
          data: body.input.map((_: string, index: number) => ({ index, embedding: [1, 0] })),
          usage: { prompt_tokens: 9 },
        },
      };
    return completion(isJudge(request) ? SCORES : 'The harbour opened again.');
  });
  const cwd = scratch({
    'sumdrift.json': {
      documents: 'documents.jsonl',
      endpoints: { main: { base_url: server.url, api_key_env: 'KEY' } },
      apps: { basic: { model: 'small' } },
      judge: { model: 'large', default_metrics: ['summary_coherence'] },
      ...config,
    },
    'documents.jsonl': jsonLines([
      { raw_document_id: 'long', raw_document: 'Rain fell all day. '.repeat(1000) },
      { raw_document_id: 'short', raw_document: 'The harbour opened again after the storm. '.repeat(100) },
    ]),
    ...files,
  });
  const check = (env: Record<string, string> = {}) => doctor({ cwd, env: { KEY, ...env } });
  /** Puts a check's line into the config, as a user would. */
  const apply = ({ fix }: Checkup['checks'][number]) =>
    editConfig(cwd, (whole) =>
      Object.assign(
        fix!.at.split('.').reduce((part, key) => part[key], whole),
        JSON.parse(`{${fix!.line}}`),
      ),
    );
  return { server, control, cwd, check, apply };
}

const failures = ({ checks }: Checkup) => checks.filter(({ status }) => status === 'failed');
const listed = ({ checks }: Checkup, subject: string) =>
  checks
    .filter((check) => check.subject === subject)
    .map(({ check, status }) => `${check} ${status}`)
    .join(', ');

test('a sound project passes with one tiny call a role, advice on a missing price, and nothing written', async () => {
  const { server, cwd, check } = await setUp({
    embeddings: { model: 'vectors' },
    prices: { large: { input_per_million: 1, output_per_million: 2 } },
  });
  const result = await check();
  expect(result.status).toBe('passed');
  expect(listed(result, 'apps.basic')).toBe('key ok, model ok, reply ok, usage ok, price advice, context ok');
  expect(listed(result, 'judge')).toBe('key ok, model ok, format ok, usage ok, price ok, context ok');
  expect(listed(result, 'embeddings')).toBe('key ok, model ok, reply ok, usage ok, price advice, context ok');
  const paid = server.requests.filter(({ method }) => method === 'POST');
  expect(paid.map(({ body }) => body.model)).toEqual(['small', 'large', 'vectors']);
  expect(paid[0].raw.length).toBeLessThan(1000);
  expect(fs.readdirSync(cwd).sort()).toEqual(['documents.jsonl', 'sumdrift.json']);
});

test.each([
  ['sk-wrong-0123456789', 'did not accept the key'],
  ['', 'KEY is empty'],
])('the key "%s" is named as the cause, and is not shown', async (key, message) => {
  const result = await (await setUp()).check({ KEY: key });
  expect(failures(result)[0]).toMatchObject({
    check: 'key',
    message: expect.stringContaining(message),
    fix: { at: 'endpoints.main', line: '"api_key_env": "KEY"' },
  });
  expect(JSON.stringify(result)).not.toContain('sk-wrong');
});

test('a key from a command reaches the list of models too, and is named where it is wrong', async () => {
  const { server, cwd, check } = await setUp();
  const using = (code: string) => {
    const main = { base_url: server.url, api_key_command: [process.execPath, '-e', code] };
    editConfig(cwd, (config) => (config.endpoints = { main }));
    return check();
  };
  expect(listed(await using('console.log(process.env.KEY)'), 'judge')).toMatch(/^key ok.*context ok$/);
  for (const code of ['console.log("sk-wrong-0123456789")', 'process.exit(1)'])
    expect(failures(await using(code))[0]).toMatchObject({
      check: 'key',
      fix: { line: expect.stringContaining('"api_key_command"') },
    });
});

test('a wrong model gets the nearest one that the server lists', async () => {
  const { check, apply } = await setUp({ apps: { basic: { model: 'smal' } } });
  const found = failures(await check());
  expect(found).toMatchObject([{ check: 'model', fix: { at: 'apps.basic', line: '"model": "small"' } }]);
  apply(found[0]);
  expect((await check()).status).toBe('passed');
});

test.each<[string, Answer]>([
  ['a 404', { status: 404, body: '404 page not found' }],
  ['a 200 with an error', { body: { error: 'Unexpected endpoint or method. (POST /chat/completions)' } }],
  ['a web page', { headers: { 'content-type': 'text/html' }, body: '<html></html>' }],
])('a URL without /v1 is told from a wrong model where the server answers %s', async (_, answer) => {
  const { server, control, cwd, check, apply } = await setUp();
  control.intercept = ({ url }) => !url.startsWith('/v1/') && answer;
  editConfig(cwd, (config) => (config.endpoints.main.base_url = new URL(server.url).origin));
  const found = failures(await check());
  expect(found).toMatchObject([
    { check: 'url', fix: { at: 'endpoints.main', line: `"base_url": "${server.url}"` } },
  ]);
  expect(failures(await check({ KEY: 'sk-wrong-0123456789' }))[0].check).toBe('url');
  apply(found[0]);
  expect((await check()).status).toBe('passed');
});

test.each<[string, (request: Seen) => Answer | false, string]>([
  [
    'refuses a schema and tools',
    ({ body }) =>
      body.tools
        ? failure(400, 'tool_choice is not supported')
        : body.response_format?.type === 'json_schema' &&
          failure(400, 'response_format json_schema is not supported'),
    'json_object',
  ],
  [
    'refuses a schema without naming it',
    ({ body }) => Boolean(body.response_format) && failure(400, 'Failed to initialize samplers'),
    'tools',
  ],
  ['ignores a schema', ({ body }) => !body.tools && completion('I like it.'), 'tools'],
])('a judge that %s gets the format that works', async (_, intercept, format) => {
  const { control, check, apply } = await setUp();
  control.intercept = (request) => isJudge(request) && intercept(request);
  const found = failures(await check());
  expect(found).toMatchObject([{ check: 'format', fix: { at: 'judge', line: `"format": "${format}"` } }]);
  expect(found[0].message).toContain('json_schema');
  apply(found[0]);
  expect((await check()).status).toBe('passed');
});

test('a server that is down is named once, and the other checks are still made', async () => {
  const base_url = `http://127.0.0.1:${await freePort()}/v1`;
  const result = await (await setUp({ endpoints: { main: { base_url } } })).check();
  expect(failures(result)).toMatchObject([
    {
      check: 'server',
      message: expect.stringContaining('ECONNREFUSED'),
      fix: { at: 'endpoints.main', line: expect.stringContaining('"base_url"') },
    },
  ]);
  expect([listed(result, 'judge'), listed(result, 'store')]).toEqual(['reply skipped', 'settings ok']);
});

test.each<[Answer, string, string]>([
  [failure(503, 'Loading model'), 'failed', 'server failed'],
  [failure(429, 'Slow down', undefined, { 'retry-after': '60' }), 'inconclusive', 'reply inconclusive'],
])('a server that answers %j is no pass', async (answer, status, line) => {
  const { control, check } = await setUp();
  control.intercept = () => answer;
  const result = await check();
  expect([result.status, listed(result, 'apps.basic')]).toEqual([status, line]);
});

test('a server that never answers gets a longer timeout', async () => {
  const { control, cwd, check } = await setUp();
  control.intercept = () => 'hang';
  editConfig(cwd, (config) => (config.endpoints.main.timeout_seconds = 0.2));
  expect(failures(await check())[0]).toMatchObject({
    check: 'server',
    fix: { line: '"timeout_seconds": 1' },
  });
});

test.each([
  ['/v1/models', { data: [{ id: 'small', context_window: 4096 }] }],
  ['/props', { default_generation_settings: { n_ctx: 4096 } }],
  ['/api/ps', { models: [{ name: 'small:latest', context_length: 4096 }] }],
  ['/api/v0/models', { data: [{ id: 'small', loaded_context_length: 4096 }] }],
])('the longest document is held against the context that %s tells', async (route, body) => {
  const { control, check } = await setUp();
  control.intercept = ({ url }) =>
    url === route ? { body } : url === '/v1/models' && { body: { data: [{ id: 'small' }] } };
  expect(failures(await check())[0]).toMatchObject({
    subject: 'apps.basic',
    check: 'context',
    message: expect.stringMatching(/\(long\) needs about 4,9\d\d tokens, and the context is 4,096/),
  });
});

test('apps that are code are called too, and one that fails does not hide the others', async () => {
  const route = await startServer(({ url }) =>
    url === '/v1' ? { body: { summary_text: 'It opened.' } } : { status: 404, body: '' },
  );
  const { check } = await setUp(
    {
      apps: {
        command: { command: [process.execPath, '-e', 'console.log("It opened.")'] },
        crash: {
          command: [process.execPath, '-e', 'console.error("out of cheese"); process.exit(1)'],
          max_attempts: 1,
        },
        http: { http: { url: route.url } },
        lost: { http: { url: `${route.url}/lost` } },
        module: { module: 'app.mjs' },
        missing: { module: 'missing.mjs' },
      },
    },
    { 'app.mjs': 'export default () => "It opened.";' },
  );
  const result = await check();
  const lines = ['command', 'crash', 'http', 'lost', 'module', 'missing'].map((name) =>
    listed(result, `apps.${name}`),
  );
  expect(lines).toEqual([
    'reply ok',
    'reply failed',
    'reply ok',
    'url failed',
    'reply ok',
    'settings failed',
  ]);
  expect(failures(result)[0].message).toContain('out of cheese');
});

test('the store, the bucket and alerts are checked without a request', async () => {
  const elsewhere = await startServer(() => ({ body: '' }));
  const { check } = await setUp({
    store: 'documents.jsonl/store',
    alerts: [
      { type: 'webhook', url: elsewhere.url },
      { type: 'discord', url_env: 'HOOK' },
      {
        type: 'email',
        host: 'mail.invalid',
        tls: 'none',
        user: 'a',
        password_env: 'KEY',
        from: 'a@a.invalid',
        to: 'b@a.invalid',
      },
    ],
  });
  const bucket = {
    SUMDRIFT_REMOTE: 's3://nightly',
    AWS_ENDPOINT_URL: elsewhere.url,
    AWS_ACCESS_KEY_ID: 'id',
  };
  expect(failures(await check(bucket))).toMatchObject([
    { subject: 'store', fix: { line: expect.stringContaining('"store"') } },
    { subject: 'bucket', message: expect.stringContaining('AWS_SECRET_ACCESS_KEY is not set') },
    { subject: 'alerts[1]', fix: { at: 'alerts[1]', line: '"url_env": "HOOK"' } },
    { subject: 'alerts[2]', fix: { line: '"tls": "starttls"' } },
  ]);
  expect(listed(await check({ ...bucket, AWS_SECRET_ACCESS_KEY: 'secret' }), 'bucket')).toBe('settings ok');
  expect(elsewhere.requests).toEqual([]);
});

test('the command prints the checklist or JSON, with the usual exit codes', async () => {
  const { cwd } = await setUp();
  expect((await cli(cwd, 'doctor --json', 0, { KEY })).json.status).toBe('passed');
  expect((await cli(cwd, 'doctor', 1)).stdout).toMatch(
    /FAILED +key +the environment variable KEY is not set[^]*"api_key_env": "KEY"/,
  );
  expect((await cli(cwd, 'doctor --app other', 2)).stderr).toContain('there is no app "other"');
});
