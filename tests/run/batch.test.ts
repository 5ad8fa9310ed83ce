import fs from 'node:fs';
import fc from 'fast-check';
import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { expect, test, vi } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { endpointSchema } from '../../src/config/endpoint.js';
import { BatchApi } from '../../src/run/engines/batch/api.js';
import { splitLines } from '../../src/run/engines/batch/lines.js';
import { batchProject } from '../support/batch-server.js';
import { completion, failure, type Seen, startServer } from '../support/chat-server.js';
import { cli, filesBelow, start } from '../support/cli.js';
import { essence, isJudging, plantOf } from '../support/provider.js';

const RUN = 'run --batch --no-test --json';
const RESUME = 'run --resume --json';
const PATIENCE = { timeout: 60_000 };

const creates = ({ method, url }: Seen) => method === 'POST' && url === '/v1/batches';
const price = (each: number) => ({ input_per_million: each, output_per_million: each });

async function storedRows(folder: string, id: string) {
  return parquetReadObjects({ file: await asyncBufferFromFile(`${folder}/.sumdrift/runs/${id}.parquet`) });
}

function journalOf(folder: string) {
  const file = filesBelow(folder).find((name) => name.endsWith('calls.jsonl'))!;
  return fs.readFileSync(file, 'utf8').trim().split('\n');
}

test('batches give the rows of one process, with no latency and at the batch price', async () => {
  const { folder, hooks, server, batches, files } = await batchProject({
    count: 12,
    batch: { max_requests: 16 },
    judge: { samples: 2 },
    config: {
      embeddings: { endpoint: 'main', model: 'embedder', columns: ['summary_text', 'raw_document'] },
      prices: { writer: price(1000), rater: { ...price(1000), batch_factor: 0.25 }, embedder: price(1000) },
    },
  });
  const live = (await cli(folder, 'run --no-test --json')).json.run;
  server.requests.length = 0;
  const stray = JSON.stringify({
    custom_id: 'other',
    response: { status_code: 200, ...completion('Stray.') },
  });
  hooks.output = (lines) => ['{"custom_id', 'null', '', stray, ...lines, lines[0]];
  const { id, usage } = (await cli(folder, `${RUN} --name batched`)).json.run;

  const rows = await storedRows(folder, id);
  expect(essence(rows)).toEqual(essence(await storedRows(folder, live.id)));
  expect(new Set(rows.flatMap((row) => [row.summary_latency_ms, row.metrics_latency_ms]))).toEqual(
    new Set([null]),
  );
  // A request for embeddings counts once for each of its two texts.
  expect(batches.map(({ lines }) => `${lines[0].body.model} ${lines.length}`).sort()).toEqual([
    'embedder 4',
    'embedder 8',
    'rater 16',
    'rater 8',
    'writer 12',
  ]);
  expect(server.requests.filter(({ url }) => !/^\/v1\/(files|batches)/.test(url))).toEqual([]);
  expect(batches.filter(({ view }) => files.has(view.input_file_id as string))).toEqual([]);
  // 12 x 120 tokens at half price, 24 x 120 at a quarter, and 12 x 10 at half.
  expect(usage.cost).toBeCloseTo(0.72 + 0.72 + 0.06, 9);

  const { app, judge } = (await cli(folder, 'run --batch --dry-run --json')).json;
  expect(app.cost).toBeCloseTo((app.prompt_tokens + app.completion_tokens) / 2000, 9);
  expect(judge.cost).toBeCloseTo((judge.prompt_tokens + judge.completion_tokens) / 4000, 9);
});

test('failed, expired and missing lines are tried again, and row faults are not', async () => {
  const { folder, hooks, sizes } = await batchProject({ count: 8, endpoint: { max_attempts: 2 } });
  hooks.line = (line, { id }) => {
    if (isJudging(line)) {
      if (line.body.response_format) return failure(400, 'response_format is not supported');
      return plantOf(line) === 5 && !JSON.stringify(line.body).includes('An earlier reply')
        ? completion('No JSON.')
        : undefined;
    }
    if (plantOf(line) === 3) return failure(400, 'Too long.', 'context_length_exceeded');
    if (plantOf(line) === 4) return 'expired';
    if (id === 'batch_0') return ([failure(500, 'Oops.'), 'expired', 'missing'] as const)[plantOf(line)];
  };
  const { json, stderr } = await cli(folder, RUN, 3);
  expect(json.run.statuses).toEqual({ ok: 6, context_overflow: 1, error: 1 });
  expect(json.run.usage.app.calls).toBe(8);
  expect(stderr.match(/rejects the format json_schema, so judge asks with tools/g)).toHaveLength(1);
  expect(journalOf(folder).findLast((line) => line.startsWith('[4,'))).toContain('batch_expired');

  hooks.line = undefined;
  const before = sizes().length;
  expect((await cli(folder, RESUME, 3)).json.run.statuses).toEqual({ ok: 7, context_overflow: 1 });
  expect(sizes().slice(before)).toEqual([1, 1]);
});

test('no kill, lost answer or signal makes a batch be sent twice, or a result count twice', async () => {
  const { folder, hooks, server, sizes } = await batchProject({ count: 6, batch: { max_requests: 3 } });
  const until = async (command: string, ready: () => void, signal: NodeJS.Signals) => {
    const { child, finished } = start(folder, command);
    await vi.waitFor(ready, PATIENCE);
    child.kill(signal);
    return finished;
  };

  // Killed after the batch was created, and before its id came back.
  hooks.http = (request, serve) => (creates(request) ? serve().then(() => 'hang') : undefined);
  await until(RUN, () => expect(sizes()).toEqual([3]), 'SIGKILL');

  // Another job's batch is now first in the list, and the answer to the next create is lost.
  hooks.hold = true;
  hooks.http = (request, serve) => {
    if (creates(request)) return serve().then(() => 'reset');
    if (request.url === '/v1/batches?limit=100')
      return { body: { data: [{ id: 'foreign' }], has_more: true } };
  };
  const polled = () => expect(server.requests.map(({ url }) => url)).toContain('/v1/batches/batch_1');
  const interrupted = await until(RESUME, polled, 'SIGTERM');
  expect([interrupted.code, sizes()]).toEqual([143, [3, 3]]);
  expect(interrupted.stderr).toMatch(/Waiting for batch batch_0 \(in_progress\)[^]*--resume/);

  // Killed between a batch's output file and its error file.
  hooks.hold = false;
  hooks.line = (line, { id }) => (id === 'batch_0' && plantOf(line) === 0 ? 'expired' : undefined);
  let downloads = 0;
  hooks.http = ({ url }, serve) => {
    if (url === '/v1/batches/batch_1') return { body: { status: 'in_progress' } };
    return url.endsWith('/content') && ++downloads > 1 ? 'hang' : serve();
  };
  await until(RESUME, () => expect(downloads).toBe(2), 'SIGKILL');
  expect(journalOf(folder)).toHaveLength(2);

  let reads = 0;
  hooks.http = ({ method }) =>
    method === 'GET' ? ([failure(503, 'Busy.'), 'reset', { body: '<html>' }] as const)[reads++] : undefined;
  const { usage, statuses } = (await cli(folder, RESUME)).json.run;
  expect([usage.app.prompt_tokens, usage.judge.prompt_tokens]).toEqual([600, 600]);
  expect(sizes().reduce((a, b) => a + b)).toBe(6 + 1 + 6);
  expect(statuses).toEqual({ ok: 6 });
});

test('a full queue makes batches smaller, and a builtin judge needs none', async () => {
  const { folder, hooks, sizes } = await batchProject({
    count: 8,
    config: { judge: { endpoint: 'builtin' } },
  });
  hooks.refuse = ({ lines }) =>
    lines.length > 4 ? { code: 'token_limit_exceeded', message: 'No room.' } : undefined;
  const { json, stderr } = await cli(folder, RUN);
  expect([json.run.statuses, sizes()]).toEqual([{ ok: 8 }, [8, 4, 4]]);
  expect(stderr).toContain('batch.max_enqueued_tokens');
});

test('--max-cost holds, and the run stops resumably', async () => {
  const { folder, sizes } = await batchProject({
    count: 10,
    config: { prices: { writer: price(1000), rater: price(0) } },
  });
  const summaries = () => sizes().reduce((a, b) => a + b) / 2;
  expect((await cli(folder, `${RUN} --max-cost 0.4`, 3)).stderr).toMatch(/--max-cost[^]*--resume/);
  // A summary costs 0.06.
  expect(summaries()).toBeGreaterThanOrEqual(4);
  expect(summaries()).toBeLessThanOrEqual(6);
});

test('no Batch API, a failed batch or a cancelled one stops the run, and what was done is kept', async () => {
  const { folder, hooks, sizes } = await batchProject({ count: 4 });
  hooks.http = () => ({ status: 404, body: '404 page not found' });
  expect((await cli(folder, RUN, 3)).stderr).toContain('endpoint main has no Batch API');
  hooks.http = undefined;
  hooks.refuse = () => ({ code: 'model_not_found', message: 'Not for batches.' });
  expect((await cli(folder, RESUME, 3)).stderr).toContain('apps.basic.model');
  hooks.refuse = undefined;
  hooks.unfinished = 'cancelled';
  hooks.line = (line) => (plantOf(line) === 0 ? 'expired' : undefined);
  expect((await cli(folder, RESUME, 3)).stderr).toContain('batch batch_1 at endpoint main was cancelled');
  expect(sizes()).toEqual([4, 4]);
  expect(journalOf(folder).filter((line) => line.includes('"outcome":"ok"'))).toHaveLength(3);
});

test("only the endpoint's own key is sent, to its own address, and it is never shown", async () => {
  const { folder, hooks, server } = await batchProject({
    count: 2,
    endpoint: { api_key_env: 'KEY', headers: { 'x-team': 'salt' } },
  });
  const elsewhere = await startServer(() => ({ body: {} }));
  const env = {
    KEY: 'sk-own-0123456789',
    OPENAI_API_KEY: 'stray',
    OPENAI_ORG_ID: 'stray',
    OPENAI_CUSTOM_HEADERS: 'x-more: stray',
    OPENAI_BASE_URL: elsewhere.url,
  };
  hooks.line = (line) => (plantOf(line) === 0 ? failure(400, `Not for ${env.KEY}.`) : undefined);
  let downloads = 0;
  hooks.http = ({ url }) =>
    url.endsWith('/content') && ++downloads === 3
      ? { status: 307, headers: { location: elsewhere.url }, body: '' }
      : undefined;
  const { stdout, stderr } = await cli(folder, RUN, 3, env);
  expect(stderr).toContain('redirects the request');
  expect(elsewhere.requests).toEqual([]);
  for (const { headers } of server.requests) {
    expect(headers).toMatchObject({ authorization: `Bearer ${env.KEY}`, 'x-team': 'salt' });
    expect(JSON.stringify(headers)).not.toContain('stray');
  }
  const written = [stdout, stderr, ...filesBelow(folder).map((file) => fs.readFileSync(file, 'utf8'))].join();
  expect(written).toContain('Not for [redacted].');
  expect(written).not.toContain(env.KEY);
});

test("Azure's dated API versions are refused", () => {
  const config = endpointSchema.parse({ base_url: 'http://127.0.0.1', azure: { api_version: '2024-10-21' } });
  expect(() => new BatchApi('main', config, {}, new AbortController().signal)).toThrow(InputError);
});

test('lines are the same wherever a download is cut into chunks', async () => {
  const line = fc.string({ unit: fc.constantFrom('a', 'é', '要', '\r', '\u2028') });
  const property = fc.asyncProperty(fc.array(line), fc.integer({ min: 1, max: 9 }), async (lines, size) => {
    const bytes = Buffer.from(lines.join('\n'));
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
      bytes.subarray(i * size, (i + 1) * size),
    );
    const found: string[] = [];
    for await (const each of splitLines(chunks, 12)) found.push(each);
    expect(found).toEqual(lines.filter((each) => each && Buffer.byteLength(each) <= 12));
  });
  await fc.assert(property, { seed: 1 });
});
