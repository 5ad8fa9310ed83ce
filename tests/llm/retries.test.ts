import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { completion, failure, type Answer } from '../support/chat-server.js';
import { ask, askJson, connect, gate, inTurn, setUp, stopOf, times, unusedUrl } from './support.js';

const limited = (headers?: Record<string, string>) =>
  failure(429, 'Slow down.', 'rate_limit_exceeded', headers);

const PASSING: [string, Answer][] = [
  ...[408, 409, 500, 502, 504, 529].map((status): [string, Answer] => [
    `a ${status}`,
    failure(status, 'oops'),
  ]),
  ['a full queue', { status: 503, body: { error: 'server busy' } }],
  ['a reset', 'reset'],
  ['a page of HTML', { body: '<html>Sign in</html>' }],
  ['an empty body', { body: '' }],
  ['torn JSON', { body: '{"choices":[{"mess' }],
  ['no choices', { body: { choices: [] } }],
  ['an error in a 200', { body: { error: { message: 'upstream failed', code: 502 } } }],
  ['JSON that failed on the server', failure(400, 'Bad JSON for the schema', 'json_validate_failed')],
];

describe('a passing fault', () => {
  it.each(PASSING)('such as %s is retried', async (_, answer) => {
    const { client, notices } = await setUp(inTurn(answer));
    expect(await client.complete(askJson())).toMatchObject({ text: 'Fine.', attempts: 2 });
    expect(notices).toEqual([]);
  });

  it('gets five requests in all, and then is the error of its row', async () => {
    const { client, server, waits } = await setUp(() => failure(500, 'oops'));
    expect(await client.complete(ask())).toMatchObject({
      outcome: 'error',
      reason: 'HTTP 500: oops',
      attempts: 5,
    });
    expect([server.requests.length, waits]).toEqual([5, [500, 1000, 2000, 4000]]);
  });

  it.each([
    [0, [10_000, 20_000, 30_000, 30_000]],
    [1, [20_000, 40_000, 60_000, 60_000]],
  ])('backs off with jitter, for at most 60 s (random %d)', async (draw, expected) => {
    const { client, waits } = await setUp(
      () => failure(500, 'oops'),
      { backoff_ms: 20_000 },
      { random: () => draw },
    );
    await client.complete(ask());
    expect(waits).toEqual(expected);
  });

  it('in a fifth of all requests leaves every call with its own reply', async () => {
    const random = seededRandom(1);
    const faults = [limited(), ...PASSING.map(([, answer]) => answer)];
    const { client } = await setUp(
      ({ body }) =>
        random.uniform() < 0.2 ? faults[random.below(faults.length)]! : completion(body.messages[0].content),
      { max_attempts: 12 },
    );
    const results = await Promise.all(times(200, (index) => client.complete(ask(`${index}`))));
    expect(results).toMatchObject(times(200, (index) => ({ text: `${index}` })));
  });
});

describe('a rate limit', () => {
  it.each<[Record<string, string>, number]>([
    [{ 'retry-after-ms': '250', 'retry-after': '1' }, 250],
    [{ 'retry-after': '90' }, 90_000],
    [{ 'retry-after': '1.5' }, 1500],
    [{ 'retry-after': 'Mon, 01 Jan 2001 00:00:30 GMT', date: 'Mon, 01 Jan 2001 00:00:00 GMT' }, 30_000],
    [{ 'retry-after': '0' }, 5],
    [{ 'retry-after': '-1' }, 500],
    [{}, 500],
  ])('with %j is waited out for %d ms', async (headers, wait) => {
    const { client, waits } = await setUp(inTurn(limited(headers)));
    expect((await client.complete(ask())).outcome).toBe('ok');
    expect(waits).toEqual([wait]);
  });

  it('is obeyed on a 503 too', async () => {
    const { client, waits } = await setUp(inTurn(failure(503, 'Busy.', undefined, { 'retry-after': '7' })));
    await client.complete(ask());
    expect(waits).toEqual([7000]);
  });

  it('uses up no attempt', async () => {
    const { client } = await setUp(inTurn(...times(9, () => limited())), { max_attempts: 1 });
    expect(await client.complete(ask())).toMatchObject({ outcome: 'ok', attempts: 10 });
  });

  it('that never lifts stops the run after max_wait_seconds', async () => {
    const { client, waits } = await setUp(() => limited({ 'retry-after': '10' }), { max_wait_seconds: 35 });
    expect((await stopOf(client.complete(ask()))).remedy).toContain('endpoints.main.max_wait_seconds');
    expect(waits).toEqual([10_000, 10_000, 10_000]);
  });

  it('on one call alone is the error of its row', async () => {
    const { client } = await setUp(
      ({ raw }) => (raw.includes('big') ? limited({ 'retry-after': '10' }) : completion('A')),
      { max_wait_seconds: 35, concurrency: 1 },
    );
    const results = await Promise.all([client.complete(ask('big')), client.complete(ask())]);
    expect(results.map(({ outcome }) => outcome)).toEqual(['error', 'ok']);
  });
});

describe('a fatal fault', () => {
  it.each<[string, Answer, RegExp]>([
    [
      'a wrong key',
      failure(401, 'Wrong key.'),
      /not accept the key.*Wrong key[^]*KEY \(endpoints.main.api_key_env/,
    ],
    [
      'a wrong key as a 400',
      { status: 400, body: [{ error: { message: 'API key not valid' } }] },
      /api_key_env/,
    ],
    ['a 403', failure(403, 'No.'), /denied access[^]*apps.basic.model/],
    ['a 404', { status: 404, body: '404 page not found' }, /apps.basic.model and endpoints.main.base_url/],
    ['an unknown model as a 400', failure(400, 'Invalid model: m', 'invalid_model'), /apps.basic.model/],
    ['an exhausted quota', failure(429, 'See your plan.', 'insufficient_quota'), /quota/],
    ['no credit', failure(400, 'Your credit balance is too low'), /credit is used up/],
    [
      'a refused cap',
      failure(400, "Use another field than 'max_tokens'", 'unsupported_parameter'),
      /max_tokens_field/,
    ],
    [
      'a fixed temperature',
      failure(400, 'Only the default', 'unsupported_value'),
      /temperature.* under apps.basic/,
    ],
    ['a temperature over 1', failure(400, 'temperature: range: 0..1'), /range: 0..1[^]*under apps.basic/],
    ['a wait of hours', limited({ 'retry-after': '7200' }), /7200 s[^]*max_wait_seconds/],
  ])('such as %s stops within one wave, naming the setting', async (_, answer, message) => {
    const { client, server } = await setUp(() => answer, { concurrency: 4 });
    const stops = await Promise.all(times(30, () => stopOf(client.complete(ask()))));
    expect(stops[29]?.message).toMatch(message);
    expect(await stopOf(client.complete(ask()))).toBe(stops[0]);
    expect(server.requests).toHaveLength(4);
  });

  it('lets a reply that is on its way arrive', async () => {
    const { opened, open } = gate();
    const { client } = await setUp(({ raw }) =>
      raw.includes('slow') ? opened.then(() => completion('Paid.')) : failure(401, 'No.'),
    );
    const slow = client.complete(ask('slow'));
    await stopOf(client.complete(ask()));
    open();
    expect(await slow).toMatchObject({ text: 'Paid.' });
  });
});

describe('an endpoint that stays down', () => {
  it('stops the first call after 7.5 s of backoff if it refuses connections', async () => {
    const { client, waits } = connect(await unusedUrl());
    expect((await stopOf(client.complete(ask()))).message).toMatch(/ECONNREFUSED[^]*endpoints.main.base_url/);
    expect(waits).toEqual([500, 1000, 2000, 4000]);
  });

  it('stops at the eighth document if it fails on each, though another app succeeds', async () => {
    const { client } = await setUp(({ body }) =>
      body.response_format ? failure(500, 'oops') : completion('A'),
    );
    for (let index = 0; index < 7; index++) {
      expect((await client.complete(askJson())).outcome).toBe('error');
      await client.complete(ask());
    }
    expect((await stopOf(client.complete(askJson()))).problem).toContain('stays down');
  });

  it('stops within a few waves when many calls wait', async () => {
    const { client, server } = await setUp(() => failure(503, 'oops'));
    const results = await Promise.allSettled(times(500, () => client.complete(ask())));
    expect(results.at(-1)?.status).toBe('rejected');
    expect(server.requests.length).toBeLessThan(250);
  });

  const badDocuments =
    (status: number) =>
    ({ raw }: { raw: string }) =>
      raw.includes('bad') ? failure(status, 'oops') : completion('A');

  it('is not inferred from runs of bad documents, one call at a time', async () => {
    const { client } = await setUp(badDocuments(500), { concurrency: 1, max_attempts: 2 });
    for (let index = 0; index < 24; index++) {
      const bad = index % 6 < 5;
      expect((await client.complete(ask(bad ? 'bad' : 'good'))).outcome).toBe(bad ? 'error' : 'ok');
    }
  });

  it.each([500, 400])('is not inferred from many calls about one document that get a %d', async (status) => {
    const { client } = await setUp(badDocuments(status), { concurrency: 1, max_attempts: 1 });
    await Promise.all(times(30, () => client.complete(ask('bad', { document: 'd1' }))));
    expect((await client.complete(ask())).outcome).toBe('ok');
  });

  it.each([500, 400])('is not inferred from a %d that comes sooner than the first reply', async (status) => {
    const { opened, open } = gate();
    const { client } = await setUp(
      ({ raw }) => (raw.includes('bad') ? failure(status, 'oops') : opened.then(() => completion('A'))),
      { max_attempts: 1 },
    );
    const slow = client.complete(ask());
    await Promise.all(times(20, () => client.complete(ask('bad'))));
    open();
    await slow;
    expect((await client.complete(ask())).outcome).toBe('ok');
  });

  it('stops at the tenth rejection, unless a call has succeeded', async () => {
    const never = await setUp(badDocuments(400));
    for (let index = 0; index < 9; index++) await never.client.complete(ask('bad'));
    expect((await stopOf(never.client.complete(ask('bad')))).problem).toContain(
      'rejects every call for apps.basic',
    );

    const once = await setUp(badDocuments(400));
    await once.client.complete(ask());
    for (let index = 0; index < 20; index++)
      expect((await once.client.complete(ask('bad'))).outcome).toBe('rejected');
  });
});
