import { inspect } from 'node:util';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { completion, failure, startServer, type Answer } from '../support/chat-server.js';
import { ask, askJson, connect, inTurn, KEY, setUp, stopOf } from './support.js';

afterEach(() => vi.unstubAllEnvs());

describe('keys and headers', () => {
  const header = (name: string, value: string) => ({ headers: { [name]: value } });
  it.each<[object, Record<string, string>, string, string]>([
    [{ api_key_env: 'OTHER' }, {}, '.api_key_env', 'OTHER is not set'],
    [{ api_key_env: 'constructor' }, {}, '.api_key_env', 'is not set'],
    [{}, { KEY: ' ' }, '.api_key_env', 'KEY is empty'],
    [{}, { KEY: 'hunter2\nmore' }, '.api_key_env', 'line break'],
    [{}, { KEY: '“hunter2”' }, '.api_key_env', 'no header can carry'],
    [header('X-Team', '${TEAM}'), {}, '.headers.X-Team', 'TEAM is not set'],
    [header('X Team', 'a'), {}, '.headers.X Team', 'not the name of a header'],
    [header('X-Team', 'hunter2\r\nX: y'), {}, '.headers.X-Team', 'no header can carry'],
    [header('Content-Length', '1'), {}, '.headers.Content-Length', 'sets this header'],
    [{ base_url: 'http://u:hunter2@127.0.0.1/v1' }, {}, '.base_url', 'password'],
    [{}, { HTTP_PROXY: 'ftp://u:hunter2@127.0.0.1' }, '', 'HTTP_PROXY is not the address of a proxy'],
    [{}, { HTTP_PROXY: 'http://u:hunter2%ff@127.0.0.1' }, '', 'HTTP_PROXY is not the address of a proxy'],
  ])('%j with %j is refused before any call', (settings, env, place, problem) => {
    const create = () => connect('http://127.0.0.1/v1', settings, { env });
    expect(create).toThrow(InputError);
    expect(create).toThrow(`endpoints.main${place}: `);
    expect(create).toThrow(problem);
    expect(create).not.toThrow('hunter2');
  });

  it('are filled in from the environment, once and literally', async () => {
    const { client, server } = await setUp(() => completion('A'), header('X-Team', 'a ${TEAM} b'), {
      env: { KEY: `${KEY}\r\n`, TEAM: '$& ${KEY}' },
    });
    await client.complete(ask());
    expect(server.requests[0]?.headers).toMatchObject({
      authorization: `Bearer ${KEY}`,
      'x-team': 'a $& ${KEY} b',
    });
  });

  it('are never taken from OPENAI_ variables', async () => {
    const server = await startServer(() => completion('A'));
    for (const name of ['API_KEY', 'ADMIN_KEY', 'ORG_ID', 'PROJECT_ID'])
      vi.stubEnv(`OPENAI_${name}`, 'stray');
    vi.stubEnv('OPENAI_BASE_URL', `${server.url}/stray`);
    vi.stubEnv('OPENAI_CUSTOM_HEADERS', 'x-stray: 1\nbad name: 2');
    vi.stubEnv('OPENAI_LOG', 'debug');
    const debug = vi.spyOn(console, 'debug');
    await connect(server.url, { api_key_env: undefined }).client.complete(ask());
    expect(JSON.stringify(server.requests[0])).not.toMatch(/stray|authorization|unused/);
    expect(debug).not.toHaveBeenCalled();
    expect(process.env.OPENAI_CUSTOM_HEADERS).toContain('x-stray');
  });
});

describe('a secret that the server echoes', () => {
  const secrets = [KEY, 'tok/9f8e7d6c', 'literal-5a4b3c', 'query-1d2e3f'];
  const echo = `schema ${secrets.join(' ')} ${encodeURIComponent(secrets[1]!)}`;
  it.each<[string, Answer]>([
    ['a reply', completion(echo, { top: { model: echo } })],
    ['a refusal', completion(null, { message: { refusal: echo } })],
    ['a notice and a rejection', failure(400, echo)],
    ['a stop', failure(401, echo)],
    ['an error', { status: 502, body: echo }],
    ['a page', { body: echo }],
    ['a redirect', { status: 302, headers: { location: `/${KEY}` }, body: '' }],
    ['text that is clipped within the key', failure(500, `${'a'.repeat(285)}${KEY}`)],
  ])('is masked in %s', async (_, answer) => {
    const server = await startServer(() => answer);
    const headers = { 'X-Team': 'Team ${TOKEN}', 'X-Api-Key': secrets[2] };
    const { client, notices } = connect(
      `${server.url}?sig=${secrets[3]}`,
      { headers },
      { env: { TOKEN: secrets[1]! } },
    );
    const shown = inspect([await client.complete(askJson()).catch((error: unknown) => error), notices]);
    expect(shown).toContain('[redacted]');
    expect(shown).not.toMatch(/sk-test|9f8e7d6c|5a4b3c|1d2e3f/);
    expect(server.requests[0]?.url).toBe('/v1/chat/completions?sig=query-1d2e3f');
  });

  it.each(['x', 'test', 'ollama', 'EMPTY', 'placeholder'])(
    'leaves a reply whole if it is only %j',
    async (key) => {
      const text = `The latest ${key} tax test.`;
      const { client } = await setUp(() => completion(text), {}, { env: { KEY: key } });
      expect(await client.complete(ask())).toMatchObject({ text });
    },
  );

  it('is masked in a message, as a whole word, if it is short', async () => {
    const { client } = await setUp(
      inTurn(failure(401, 'test is not the latest key')),
      {},
      { env: { KEY: 'test' } },
    );
    expect((await stopOf(client.complete(ask()))).problem).toContain('[redacted] is not the latest key');
  });
});
