import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { endpointSchema, samplingShape } from '../../src/config/endpoint.js';
import { estimateTokens, requestBody, requestUrl } from '../../src/llm/request.js';
import { completion, failure, startServer, type Seen } from '../support/chat-server.js';
import { ask, askJson, connect, KEY, SCHEMA, setUp, stopOf, times } from './support.js';

const endpoint = (base_url: string, settings = {}) => endpointSchema.parse({ base_url, ...settings });
const azure = { api_version: '2024-10-21' };

describe('a request', () => {
  it('holds only what was set', async () => {
    const { client, server } = await setUp(() => completion('A'));
    await client.complete(ask('$& {x}'));
    await client.complete(ask('b', { temperature: 0, max_tokens: 9, extra_body: { seed: 1 } }));
    expect(server.requests.map(({ body }) => body)).toEqual([
      { model: 'm', messages: [{ role: 'user', content: '$& {x}' }] },
      { model: 'm', messages: [{ role: 'user', content: 'b' }], temperature: 0, max_tokens: 9, seed: 1 },
    ]);
    const sent = { method: 'POST', url: '/v1/chat/completions', headers: { authorization: `Bearer ${KEY}` } };
    expect(server.requests).toMatchObject([sent, sent]);
  });

  it.each([
    ['https://api.openai.com/v1', undefined, 'max_completion_tokens'],
    ['https://eu.api.openai.com/v1', undefined, 'max_completion_tokens'],
    ['https://r.openai.azure.com/openai/v1', undefined, 'max_completion_tokens'],
    ['https://api.openai.com/v1', 'max_tokens', 'max_tokens'],
    ['https://api.mistral.ai/v1', undefined, 'max_tokens'],
    ['https://api.openai.com.example/v1', undefined, 'max_tokens'],
    ['http://localhost:11434/v1', 'max_completion_tokens', 'max_completion_tokens'],
  ] as const)('to %s with the field %s has its cap in %s', (url, max_tokens_field, field) => {
    const body = requestBody(ask('a', { max_tokens: 9, max_tokens_field }), endpoint(url));
    expect(Object.keys(body)).toEqual(['model', 'messages', field]);
  });

  it.each([
    ['https://h.example/v1/', {}, 'https://h.example/v1/chat/completions'],
    ['https://h.example', {}, 'https://h.example/chat/completions'],
    ['https://h.example/v1/chat/completions', {}, 'https://h.example/v1/chat/completions'],
    ['https://u:p@h.example/v1?key=abc', {}, 'https://h.example/v1/chat/completions?key=***'],
    [
      'https://h.example/openai/',
      { azure: { ...azure, deployment: 'a/b' } },
      'https://h.example/openai/deployments/a%2Fb/chat/completions?api-version=2024-10-21',
    ],
  ])('shows the address for %s', (url, settings, shown) => {
    expect(requestUrl(ask(), endpoint(url, settings))).toBe(shown);
  });

  it('goes to Azure by deployment, with api-key and a schema without bounds', async () => {
    const server = await startServer(() => completion('{}'));
    const { client } = connect(new URL(server.url).origin, { azure });
    const schema = { properties: { minimum: { type: 'integer', minimum: 1, maximum: 5 } } };
    await client.complete(askJson({ max_tokens: 9, output: { name: 's', schema, format: 'json_schema' } }));
    await client.complete(ask('a', { model: 'other' }));
    const [{ url, headers, body }, second] = server.requests as [Seen, Seen];
    expect(url).toBe('/openai/deployments/m/chat/completions?api-version=2024-10-21');
    expect(second.url).toContain('/deployments/other/');
    expect([headers['api-key'], headers.authorization, body.max_completion_tokens]).toEqual([
      KEY,
      undefined,
      9,
    ]);
    expect(body.response_format.json_schema.schema).toEqual({ properties: { minimum: { type: 'integer' } } });
  });

  it.each([{ stream: true }, { model: 'x' }, { messages: [] }])(
    'cannot have %j as extra_body',
    (extra_body) => {
      expect(z.object(samplingShape).safeParse({ extra_body }).error?.message).toContain('cannot be set');
    },
  );

  it('is estimated at four bytes a token', () => {
    expect(['', 'a', 'abcdefgh', '风险因素'].map(estimateTokens)).toEqual([0, 1, 2, 3]);
  });
});

describe('the format', () => {
  const formatOf = ({ body }: Seen): string =>
    body.tools ? 'tools' : (body.response_format?.type ?? 'text');
  const rejecting = (formats: string[]) => (seen: Seen) => {
    const format = formatOf(seen);
    if (seen.body.model !== 'm' || !formats.includes(format)) return completion('{"score":4}');
    return failure(400, `Unsupported parameter: ${format === 'tools' ? 'tools' : 'response_format'}`);
  };

  it('steps down to plain text, at no attempt, and is remembered for that model alone', async () => {
    const { client, server, notices } = await setUp(rejecting(['json_schema', 'tools', 'json_object']), {
      max_attempts: 1,
    });
    expect(await client.complete(askJson())).toMatchObject({ outcome: 'ok', attempts: 4 });
    await client.complete(askJson());
    await client.complete(askJson({ model: 'other' }));
    expect(server.requests.map(formatOf).join(' ')).toBe(
      'json_schema tools json_object text text json_schema',
    );
    expect(notices).toHaveLength(3);
    expect(server.requests[0]?.body.response_format.json_schema).toEqual({
      name: 'scores',
      strict: true,
      schema: SCHEMA,
    });
    expect(server.requests[1]?.body).toMatchObject({
      tools: [{ type: 'function', function: { name: 'scores', parameters: SCHEMA } }],
      tool_choice: { type: 'function', function: { name: 'scores' } },
    });
  });

  it('takes one step, with one notice, for a whole wave of rejections', async () => {
    const { client, server, notices } = await setUp(rejecting(['json_schema']));
    await Promise.all(times(20, () => client.complete(askJson())));
    expect(server.requests.map(formatOf).sort()).toEqual([
      ...times(8, () => 'json_schema'),
      ...times(20, () => 'tools'),
    ]);
    expect(notices).toEqual([
      expect.stringContaining('rejects the format json_schema, so judge asks with tools'),
    ]);
  });

  const invalid = (field: string) => {
    const detail = [
      {
        type: 'extra_forbidden',
        loc: ['body', field],
        msg: 'Extra inputs are not permitted',
        input: 'a schema',
      },
    ];
    return { status: 422, body: { object: 'error', message: { detail }, type: 'invalid_request_error' } };
  };

  it.each([invalid('response_format'), failure(500, 'json_schema is not supported')])(
    'steps down on a $status that names it',
    async (answer) => {
      const { client, server } = await setUp(({ body }) =>
        body.response_format ? answer : completion('{}'),
      );
      await client.complete(askJson());
      expect(server.requests.map(formatOf)).toEqual(['json_schema', 'tools']);
    },
  );

  it('is not blamed for another field', async () => {
    const { client, server } = await setUp(() => invalid('seed'));
    expect((await stopOf(client.complete(askJson()))).message).toMatch(
      /body\.seed[^]*extra_body under judge/,
    );
    expect(server.requests).toHaveLength(1);
  });

  it('stays when the server ignores it, rejects one request by chance, or rejects a row', async () => {
    const { client, server, notices } = await setUp(({ index }) =>
      index % 2 ? completion('Four.') : failure(400, 'No.'),
    );
    expect(await client.complete(askJson())).toMatchObject({ text: 'Four.', attempts: 2 });
    expect((await client.complete(askJson())).outcome).toBe('rejected');
    expect(await client.complete(askJson())).toMatchObject({ text: 'Four.' });
    expect([server.requests.map(formatOf), notices]).toEqual([Array(4).fill('json_schema'), []]);
  });
});
