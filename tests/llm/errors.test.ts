import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { endpointSchema } from '../../src/config/endpoint.js';
import type { ChatRequest } from '../../src/llm/chat.js';
import { requestBody } from '../../src/llm/request.js';
import { type Answer, completion, failure, type Seen, startServer } from '../support/chat-server.js';
import { scratch } from '../support/scratch.js';
import { ask, askJson, connect, inTurn, KEY, setUp, startRawServer, stopOf, times } from './support.js';

/** OpenRouter's wrapping of a provider's error. */
const routed = (status: number, raw: unknown) => ({
  status,
  body: { error: { code: status, message: 'Provider returned error', metadata: { raw } } },
});
const formatOf = ({ body }: Seen): string => body.response_format?.type ?? (body.tools ? 'tools' : 'text');

describe("a provider's wording", () => {
  it.each<[string, Answer]>([
    ['DeepSeek', failure(400, 'Content Exists Risk')],
    ['Alibaba', failure(400, 'Not allowed.', 'data_inspection_failed')],
    ['Moonshot', failure(400, 'The request was rejected because it was considered high risk')],
    ['Z.ai', failure(400, '系统检测到输入或生成内容可能包含不安全或敏感内容', '1301')],
    ['MiniMax', failure(422, 'input new_sensitive (1026)')],
    ['a 451', failure(451, 'Blocked.')],
    ['OpenRouter', routed(400, '{"error":{"code":"DataInspectionFailed","message":"No."}}')],
  ])('of moderation (%s) costs only its rows', async (_, answer) => {
    const { client } = await setUp(() => answer);
    const results = await Promise.all(times(12, () => client.complete(ask())));
    expect(results).toMatchObject(times(12, () => ({ outcome: 'content_filter', attempts: 1 })));
  });

  it.each<[string, Answer]>([
    ['Groq', failure(498, 'The flex tier is full.')],
    [
      'OpenRouter',
      failure(402, 'This request would exceed your available credits given your current in-flight requests.'),
    ],
    ['its reason', { status: 402, body: { error: { metadata: { reason: 'in_flight_budget_exhausted' } } } }],
  ])('of no capacity (%s) is waited out', async (_, answer) => {
    const { client, waits } = await setUp(inTurn(answer, answer), { max_attempts: 1 });
    expect(await client.complete(ask())).toMatchObject({ text: 'Fine.' });
    expect(waits).toEqual([500, 1000]);
  });

  it.each<[string, Answer]>([
    ['LiteLLM, 400', failure(400, 'Over.', 'budget_exceeded')],
    ['LiteLLM, 429', failure(429, 'Budget has been exceeded! Current cost: 2, Max budget: 1')],
    ['LiteLLM, a user', failure(400, 'ExceededBudget: User=a over budget.')],
    ['Anthropic', failure(400, 'You have reached your specified workspace API usage limits.')],
    ['OpenRouter', failure(403, 'Key limit exceeded (total limit).')],
    ['Groq', failure(400, 'Blocked.', 'blocked_api_access')],
    ['Gemini', failure(429, 'Your project has exceeded its monthly spending cap.')],
    ['OpenAI', failure(429, 'No.', 'project_spend_limit_exceeded')],
    ['a plain 402', failure(402, 'This request requires more credits.')],
  ])('of a spent budget (%s) stops a run that was going well', async (_, answer) => {
    const { client, server } = await setUp(inTurn(completion('A'), answer));
    await client.complete(ask());
    expect((await stopOf(client.complete(ask()))).problem).toContain('credit is used up');
    expect(server.requests).toHaveLength(2);
  });
});

describe("the judge's format", () => {
  const enumError =
    'GenerateContentRequest.generation_config.response_schema.properties[score].enum: only allowed for STRING type';

  it.each<[string, Answer, string]>([
    ['Gemini', { status: 400, body: [{ error: { message: enumError } }] }, 'only allowed for STRING'],
    ['OpenRouter', routed(400, JSON.stringify({ error: { message: enumError } })), 'only allowed for STRING'],
    ['OpenRouter, as text', routed(400, 'json_schema is unavailable'), 'json_schema is unavailable'],
    ['llama.cpp', failure(400, 'Failed to initialize samplers'), 'Failed to initialize samplers'],
  ])('changes once, and shows the cause, for %s', async (_, answer, cause) => {
    const { client, server, notices } = await setUp((seen) =>
      formatOf(seen) === 'json_schema' ? answer : completion('{"score":4}'),
    );
    const results = await Promise.all(times(30, (i) => client.complete(askJson({ document: `d${i}` }))));
    expect(results).toMatchObject(times(30, () => ({ outcome: 'ok' })));
    expect(notices).toEqual([expect.stringMatching(`asks with tools .*${cause}`)]);
    await client.complete(askJson());
    expect(server.requests.slice(-2).map(formatOf)).toEqual(['tools', 'tools']);
    expect(server.requests.map(formatOf)).not.toContain('json_object');
  });

  it('stays where the fault is one document, and the run stops where no format helps', async () => {
    const { client, server, notices } = await setUp(({ raw }) =>
      raw.includes('bad') ? failure(400, 'No.') : completion('{}'),
    );
    const bad = askJson({ messages: [{ role: 'user', content: 'bad' }] });
    const outcomes = [];
    for (const request of [bad, askJson(), bad]) outcomes.push((await client.complete(request)).outcome);
    expect(outcomes).toEqual(['rejected', 'ok', 'rejected']);
    expect(server.requests.map(formatOf).join()).toBe(
      'json_schema,json_schema,tools,json_object,text,json_schema,json_schema',
    );
    expect(notices).toEqual([]);

    const never = await setUp(() => failure(400, 'No.'));
    const all = Promise.all(times(40, (i) => never.client.complete(askJson({ document: `d${i}` }))));
    expect((await stopOf(all)).problem).toContain('rejects every call for judge');
  });
});

describe.each<[string, Answer]>([
  [
    'OpenAI',
    failure(400, "Unsupported value: 'messages[0].role' does not support 'system' with this model."),
  ],
  ['Gemini', failure(400, 'Developer instruction is not enabled for models/gemma')],
  ['Anthropic', failure(400, "role 'system' is not supported on this model")],
  ['Bedrock', failure(400, "This model doesn't support system messages.")],
  ['vLLM', failure(400, 'Conversation roles must alternate user/assistant/user/assistant/...')],
  ['llama.cpp', failure(500, `${'{% template %} '.repeat(40)}System role not supported`)],
])('a model that takes no system role (%s)', (_, answer) => {
  const handler = ({ body }: Seen) => (body.messages[0].role === 'system' ? answer : completion('{}'));
  const messages: ChatRequest['messages'] = [
    { role: 'system', content: 'Rules.' },
    { role: 'user', content: 'Text.' },
  ];

  it("gets the judge's instructions in the user's turn, and stops an app with the setting", async () => {
    const { client, server, notices } = await setUp(handler);
    await Promise.all(times(3, () => client.complete(askJson({ messages }))));
    const last = server.requests.at(-1)!;
    expect([last.body.messages, formatOf(last)]).toEqual([
      [{ role: 'user', content: 'Rules.\n\nText.' }],
      'json_schema',
    ]);
    expect(notices).toEqual([expect.stringContaining('takes no system role')]);
    expect((await stopOf(client.complete(ask('', { messages })))).remedy).toContain('apps.basic.system_role');
  });
});

describe('a body', () => {
  const json = JSON.stringify(completion('Résumé.').body);
  const resultOf = async (status: number, body: Buffer | string, encoding?: string) => {
    const { url } = await startRawServer((_, response) =>
      response.writeHead(status, encoding ? { 'content-encoding': encoding } : {}).end(body),
    );
    return connect(url, { max_attempts: 1 }).client.complete(ask());
  };

  it.each<[string, Buffer | string, string?]>([
    ['in gzip', zlib.gzipSync(json), 'gzip'],
    ['in gzip, unannounced', zlib.gzipSync(json)],
    ['in deflate', zlib.deflateSync(json), 'deflate'],
    ['in brotli', zlib.brotliCompressSync(json), 'br'],
    ['that only says it is in gzip', json, 'gzip'],
    ['before [DONE]', `${json}\n\ndata: [DONE]\n\n`],
    ['as one event', `: waiting\n\ndata: ${json}\n\ndata: [DONE]`],
  ])('%s is read', async (...[, body, encoding]) => {
    expect(await resultOf(200, body, encoding)).toMatchObject({ text: 'Résumé.' });
  });

  it('of an error is unpacked too, within the size limit', async () => {
    const error = zlib.gzipSync(JSON.stringify({ error: { message: 'Content Exists Risk' } }));
    expect(await resultOf(400, error, 'gzip')).toMatchObject({ outcome: 'content_filter' });
    const huge = zlib.gzipSync(Buffer.alloc(17 * 2 ** 20, ' '));
    expect(await resultOf(200, huge, 'gzip')).toMatchObject({ reason: 'the response is over 16 MB' });
  });

  it.each([200, 502])('of raw bytes in a %d is never shown', async (status) => {
    expect(await resultOf(status, Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 7]), 'zstd')).toMatchObject({
      outcome: 'error',
      reason: expect.stringMatching(/: the response is 6 bytes that are not text$/),
    });
  });
});

it.each([
  ['http://localhost/v1', 'max_completion_tokens'],
  ['https://api.openai.com/v1', 'max_tokens'],
])('a request to %s has only the cap %s of extra_body', (base_url, field) => {
  const body = requestBody(
    ask('a', { max_tokens: 9, extra_body: { [field]: 7 } }),
    endpointSchema.parse({ base_url }),
  );
  expect(body).toEqual({ model: 'm', messages: [{ role: 'user', content: 'a' }], [field]: 7 });
});

it("Azure's /openai/v1 keeps its path, and has the deployment as its model", async () => {
  const server = await startServer(() => completion('A'));
  const azure = { api_version: '2024-10-21', deployment: 'prod' };
  await connect(`${new URL(server.url).origin}/openai/v1/`, { azure }).client.complete(ask());
  expect(server.requests).toMatchObject([
    { url: '/openai/v1/chat/completions', body: { model: 'prod' }, headers: { 'api-key': KEY } },
  ]);
});

describe('api_key_command', () => {
  const node = (code: string, ...args: string[]) => ({
    api_key_env: undefined,
    api_key_command: [process.execPath, '-e', code, ...args],
  });
  const counting = () => {
    const file = path.join(scratch({}), 'runs');
    const code =
      "fs.appendFileSync(process.argv[1], '.'); console.log('token-000' + fs.statSync(process.argv[1]).size)";
    return { settings: node(code, file), runs: () => fs.statSync(file).size };
  };

  it('is run once more for all the calls that get a 401, and its keys are redacted', async () => {
    const { settings, runs } = counting();
    const { client } = await setUp(
      ({ headers }) =>
        headers.authorization === 'Bearer token-0002'
          ? completion('Saw token-0001, token-0002.')
          : failure(401, 'Expired.'),
      { ...settings, azure: { api_version: '2024-10-21' } },
    );
    const results = await Promise.all(times(20, () => client.complete(ask())));
    expect(results).toMatchObject(times(20, () => ({ text: 'Saw [redacted], [redacted].' })));
    expect(runs()).toBe(2);
  });

  it('stops the run where the new key is refused too', async () => {
    const { client, server } = await setUp(
      ({ headers }) => failure(401, `${headers.authorization}?`),
      counting().settings,
    );
    expect((await stopOf(client.complete(ask()))).message).toMatch(
      /Bearer \[redacted\]\?[^]*api_key_command/,
    );
    expect(server.requests).toHaveLength(2);
  });

  it('has no shell', async () => {
    const { client, server } = await setUp(
      () => completion('A'),
      node('console.log(process.argv[1])', '$KEY;*'),
    );
    await client.complete(ask());
    expect(server.requests[0]!.headers.authorization).toBe('Bearer $KEY;*');
    expect(endpointSchema.safeParse({ base_url: server.url, api_key_command: 'az login' }).success).toBe(
      false,
    );
  });

  it.each([
    [
      node("console.log('token-0009'); console.error('Log in, token-0009'); process.exit(4)"),
      'code 4 (Log in, [redacted])',
    ],
    [node("console.log('key: token-0009')"), 'printed no key, or more than a key'],
    [{ api_key_env: undefined, api_key_command: ['./no-such-program'] }, 'ENOENT'],
  ])('that fails stops the run before any request (%#)', async (settings, problem) => {
    const { client, server } = await setUp(() => completion('A'), settings);
    const { message } = await stopOf(client.complete(ask()));
    expect(message).toContain(problem);
    expect(message).not.toContain('token-0009');
    expect(server.requests).toEqual([]);
  });
});
