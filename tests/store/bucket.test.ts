import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { InputError, StoppedError } from '../../src/base/errors.js';
import type { BaselineMember } from '../../src/store/baseline.js';
import { resolveAddress } from '../../src/store/bucket/address.js';
import { textOf } from '../../src/store/bucket/xml.js';
import { showBaseline } from '../../src/commands/baseline.js';
import { type PullOptions, pullStore } from '../../src/commands/pull.js';
import { pushStore } from '../../src/commands/push.js';
import { Workspace } from '../../src/workspace/workspace.js';
import { filesBelow } from '../support/cli.js';
import { KEYS, refuse, sha256, signature, startS3 } from '../support/s3-server.js';
import { fixed, storeWithPast } from '../support/stored.js';

// Retries need not wait here.
vi.mock('node:timers/promises', () => ({
  setTimeout: () => new Promise((resolve) => setTimeout(resolve, 1)),
}));

/** A bucket, a store with two tested runs and a baseline, and an empty store. */
async function setUp() {
  const s3 = await startS3();
  const [here, there] = [storeWithPast(), storeWithPast()];
  await here.run('one', 50, 'passed');
  await here.run('two', 49, 'failed');
  await here.baseline(fixed('one'));
  const notices: string[] = [];
  const base = {
    remote: 's3://nightly/p',
    endpointUrl: s3.url,
    env: KEYS,
    notice: (text: string) => void notices.push(text),
  };
  const push = (options: PullOptions = {}) => pushStore({ ...base, cwd: here.cwd, ...options });
  const pull = (options: PullOptions = {}) => pullStore({ ...base, cwd: there.cwd, ...options });
  return { s3, here, there, notices, push, pull };
}

async function failure(job: Promise<unknown>, kind: new (...args: never[]) => Error, message: RegExp) {
  const error = await job.catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(kind);
  expect((error as Error).message).toMatch(message);
  return (error as Error).message;
}

test("the test server's signatures are those of Amazon's examples for S3", () => {
  const headers = {
    host: 'examplebucket.s3.amazonaws.com',
    'x-amz-content-sha256': sha256(''),
    'x-amz-date': '20130524T000000Z',
  };
  const sign = (path: string, all: Record<string, string>) =>
    signature('GET', new URL(`https://${headers.host}${path}`), all, Object.keys(all).sort(), 'us-east-1');
  expect(sign('/test.txt', { ...headers, range: 'bytes=0-9' })).toBe(
    'f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41',
  );
  expect(sign('/?max-keys=2&prefix=J', headers)).toBe(
    '34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed5711ef69dc6f7',
  );
});

test.each([true, false])(
  'a store arrives byte for byte, and only once (ETags are MD5: %s)',
  async (md5Etags) => {
    const { s3, here, there, push, pull } = await setUp();
    Object.assign(s3, { md5Etags, pageSize: 2 });
    await here.run('three', 1, 'passed');
    const options = {
      remote: "s3://nightly/a b+c/é&<(*)'%41/",
      region: 'eu-west-1',
      env: { ...KEYS, AWS_SESSION_TOKEN: 'for-a-while' },
    };
    const planned = await push({ ...options, dryRun: true });
    expect(s3.objects.size).toBe(0);
    expect(await push(options)).toEqual({ ...planned, dry_run: false });
    expect(planned).toMatchObject({
      runs: here.runs(),
      bytes: Object.values(here.contents()).join('').length,
    });
    expect(s3.objects.has("a b+c/é&<(*)'%41/runs/one.parquet")).toBe(true);
    expect(s3.seen[0].headers).toMatchObject({
      'x-amz-security-token': 'for-a-while',
      authorization: expect.stringContaining('/eu-west-1/s3/'),
    });
    expect((await pull({ ...options, dryRun: true })).runs).toEqual(here.runs());
    expect(fs.existsSync(there.store.folder)).toBe(false);
    expect((await pull(options)).new_baseline).toEqual(['one']);
    expect(there.contents()).toEqual(here.contents());
    s3.seen.length = 0;
    for (const again of [push, pull])
      expect(await again(options)).toMatchObject({ bytes: 0, already_there: 7, new_baseline: null });
    expect(
      s3.seen.filter(({ method, key }) => method !== 'HEAD' && key && !key.endsWith('store.json')),
    ).toEqual([]);
  },
);

test('the same name with other content is refused both ways, and both stay', async () => {
  const { s3, here, there, push, pull } = await setUp();
  await push();
  await there.run('one', 51);
  const [before, bucket] = [there.contents(), new Map(s3.objects)];
  await failure(pull(), InputError, /runs\/one\.parquet: its content differs/);
  await failure(push({ cwd: there.cwd }), InputError, /its content differs/);
  expect([there.contents(), s3.objects]).toEqual([before, bucket]);

  await here.run('raced', 1);
  s3.intercept = ({ method, key }) => void (method === 'PUT' && s3.put(key, 'the quicker push'));
  await failure(push(), InputError, /raced\.parquet: its content differs/);
  expect(String(s3.objects.get('p/runs/raced.parquet')!.body)).toBe('the quicker push');
});

test('two runs of one name are both reachable', async () => {
  const { here, there, notices, push, pull } = await setUp();
  await there.run('other', 1, undefined, { name: 'one' });
  await push({ cwd: there.cwd });
  await push();
  await pull({ cwd: here.cwd });
  const catalog = await new Workspace({ cwd: here.cwd }).catalog();
  expect(['one', 'one@one', 'baseline'].map((name) => catalog.findStored(name).id)).toEqual([
    'other',
    'one',
    'one',
  ]);
  expect(notices.join()).toContain('an earlier one is one@one');
});

test('cut off again and again, a copy leaves no baseline without its run, and a repeat finishes it', async () => {
  const { s3, here, there, push, pull } = await setUp();
  await here.baseline(fixed('two'));
  fs.rmSync(here.store.path('runs', 'one.parquet'));
  fs.rmSync(here.store.path('verdicts', here.store.list('verdicts')[0]));
  // Each round gets one file further, until the copy ends.
  const inRounds = async (copy: typeof push, method: string, check: () => Promise<void>) => {
    let rounds = 0;
    for (let done = false; !done; rounds++) {
      let allowed: string | undefined;
      s3.intercept = (request, response) => {
        const isRead = request.method === 'GET' && !/\/(runs|verdicts)\//.test(request.key);
        return (
          request.method === method &&
          !isRead &&
          (allowed ??= request.key) !== request.key &&
          refuse(response, 403, 'AccessDenied')
        );
      };
      done = await copy().then(
        () => true,
        (error: Error) => (expect(error.message).toContain('AccessDenied'), false),
      );
      s3.intercept = undefined;
      await check();
    }
    return rounds;
  };
  const hasItsRun = async ({ cwd }: { cwd: string }) =>
    expect([[], ['two']]).toContainEqual((await showBaseline({ cwd })).baseline);
  const pushes = await inRounds(push, 'PUT', async () => {
    const other = storeWithPast();
    await pull({ cwd: other.cwd });
    await hasItsRun(other);
  });
  // The format, a run and a verdict with their extracts, and two settings; then the run, and the rest.
  expect([pushes, await inRounds(pull, 'GET', () => hasItsRun(there))]).toEqual([7, 2]);
  expect(there.contents()).toEqual(here.contents());
});

test('a baseline whose run neither side has is not passed on', async () => {
  const { s3, here, there, push, pull } = await setUp();
  await push();
  s3.objects.delete('p/runs/one.parquet');
  fs.rmSync(here.store.path('runs', 'one.parquet'));
  await failure(pull(), InputError, /the baseline needs the run "one"/);
  await failure(push({ remote: 's3://nightly/q' }), InputError, /the baseline needs the run "one"/);
  expect(there.store.list('baselines')).toEqual([]);
  expect([...s3.objects.keys()].filter((key) => key.startsWith('q/baselines'))).toEqual([]);
});

test('pull --baseline gives the same baseline as the whole store, from few runs', async () => {
  const { s3, here, push, pull } = await setUp();
  // n1 is the latest. Only n9, n10 and n12 passed.
  for (let n = 12; n > 0; n--) await here.run(`n${n}`, n, [9, 10, 12].includes(n) ? 'passed' : 'failed');
  await here.run('again', 0.5, undefined, { rejudged: { of: 'one' } });
  here.verdict('n2', 0.2, 'passed', { ad_hoc: true });
  const cases: [BaselineMember, string[], string[]][] = [
    [fixed('one'), ['one'], ['n1', 'one']],
    [{ kind: 'previous', back: 2 }, ['n3'], ['n1', 'n2', 'n3']],
    [{ kind: 'passed', count: 3 }, ['n12', 'n10', 'n9'], ['n1', 'n10', 'n12', 'n9']],
    [{ kind: 'passed', count: 5, from: ['n11'] }, ['n11', 'n10', 'n9'], ['n1', 'n10', 'n11', 'n9']],
  ];
  for (const [member, baseline, runs] of cases) {
    await here.baseline(member);
    await push();
    const job = storeWithPast();
    s3.seen.length = 0;
    const result = await pull({ cwd: job.cwd, baseline: true });
    expect([job.runs(), result.baselines.length]).toEqual([runs, 1]);
    for (const { cwd } of [here, job]) expect((await showBaseline({ cwd })).baseline).toEqual(baseline);
    if (member.kind !== 'passed')
      expect(s3.seen.filter(({ key }) => key.includes('catalog/'))).toHaveLength(8);
  }
});

test('pull --baseline brings the anchor of a moving baseline, where the config has one', async () => {
  const { here, push, pull } = await setUp();
  await here.run('start', 0.5);
  await here.baseline({ kind: 'previous', back: 0 });
  for (let n = 1; n <= 12; n++) await here.run(`n${n}`, -n);
  await push();
  const job = storeWithPast();
  fs.writeFileSync(
    `${job.cwd}/sumdrift.json`,
    JSON.stringify({ documents: 'rows.csv', apps: { a: {} }, anchor: true }),
  );
  await pull({ cwd: job.cwd, baseline: true });
  expect(job.runs()).toEqual(['n12', 'start']);
});

test('what is damaged, cut short or not what it claims to be never enters the store', async () => {
  const { s3, there, push, pull } = await setUp();
  await push();
  const key = 'p/runs/one.parquet';
  const good = s3.objects.get(key)!;
  const refused = async (kind: typeof InputError | typeof StoppedError, message: RegExp) => {
    await failure(pull(), kind, message);
    expect(Object.keys(there.contents()).filter((name) => name !== 'runs/two.parquet')).toEqual([]);
  };
  s3.objects.set(key, { ...good, body: Buffer.from(good.body).fill(0, 10, 20) });
  await refused(StoppedError, /one\.parquet: this object is damaged/);
  s3.objects.set(key, { body: good.body });
  await refused(InputError, /has no checksum/);
  s3.put(key, s3.objects.get('p/runs/two.parquet')!.body);
  await refused(InputError, /s3:.*not what its name says/);
  s3.put(key, 'no Parquet');
  await refused(InputError, /^s3:\/\/nightly\/p\/runs\/one\.parquet/);
  s3.objects.set(key, good);
  const announce = (bytes: number) => {
    s3.intercept = (request, response) =>
      request.key === key &&
      (response
        .writeHead(200, { 'content-length': bytes, 'x-amz-meta-sha256': good.checksum })
        .write('PAR1', () => response.destroy()),
      true);
  };
  announce(good.body.length);
  await refused(StoppedError, /after 5 attempts/);
  announce(6 * 2 ** 30);
  await refused(InputError, /limit of 5,120 MiB/);
});

test('keys that no store gives are skipped, and a later format is refused', async () => {
  const { s3, here, there, notices, push, pull } = await setUp();
  await push();
  for (const key of [
    'runs/../../out.parquet',
    'runs/a/b.parquet',
    'verdicts/..\\out.json',
    'baselines/.json',
  ])
    s3.put(`p/${key}`, '{}');
  await pull();
  expect(there.contents()).toEqual(here.contents());
  expect(filesBelow(there.cwd).filter((file) => /out\.(parquet|json)$/.test(file))).toEqual([]);
  expect(notices.join()).toContain('Skipped 4 objects');
  s3.put('p/store.json', '{"format":2}');
  for (const copy of [push, pull]) await failure(copy(), InputError, /p\/store\.json: this has format 2/);
});

test('passing faults are tried again, also where only the reply to an upload was lost', async () => {
  const { s3, here, there, push, pull } = await setUp();
  const attempts = new Map<string, number>();
  s3.intercept = ({ method, key, target, body }, response) => {
    const attempt = attempts
      .set(method + target, (attempts.get(method + target) ?? 0) + 1)
      .get(method + target);
    if (attempt === 1)
      return method === 'PUT'
        ? refuse(response, 409, 'ConditionalRequestConflict')
        : refuse(response, 503, 'SlowDown');
    if (attempt === 2 && method === 'PUT') s3.put(key, body);
    return attempt === 2 && response.destroy();
  };
  await push();
  await pull();
  expect(there.contents()).toEqual(here.contents());
});

test('a server that falls silent is asked again after the timeout', async () => {
  const { s3, push } = await setUp();
  s3.intercept = () => s3.seen.length === 1;
  expect((await push({ timeout: 0.5 })).runs).toEqual(['one', 'two']);
});

test('each refusal says what to mend, and shows no secret', async () => {
  const { s3, pull } = await setUp();
  const elsewhere = await startS3();
  await failure(pull({ remote: 's3://absent' }), InputError, /there is no such bucket/);
  await failure(
    pull({ env: { ...KEYS, AWS_SECRET_ACCESS_KEY: 'wrong' } }),
    InputError,
    /credentials were refused/,
  );
  await failure(pull({ env: {} }), InputError, /AWS_ACCESS_KEY_ID is not set/);
  const env = { ...KEYS, AWS_SESSION_TOKEN: 'token/0123456789' };
  s3.intercept = (_, response) => refuse(response, 400, 'ExpiredToken', Object.values(env).join(' '));
  await failure(pull({ env }), InputError, /ExpiredToken: \[redacted\] \[redacted\] \[redacted\]\)/);
  s3.intercept = (_, response) => response.writeHead(307, { location: `${elsewhere.url}/nightly` }).end();
  await failure(pull(), InputError, /follow no redirect/);
  expect(elsewhere.seen).toEqual([]);
  s3.intercept = (_, response) => response.writeHead(301, { 'x-amz-bucket-region': 'eu-north-1' }).end();
  await failure(pull(), InputError, /Give --region eu-north-1/);
  s3.intercept = ({ key }, response) => !key && response.end('<html>Sign in</html>');
  await failure(pull(), InputError, /no listing of a bucket/);
  s3.intercept = ({ key }, response) =>
    !key &&
    response.end(
      '<ListBucketResult><IsTruncated>true</IsTruncated><NextContinuationToken>a</NextContinuationToken></ListBucketResult>',
    );
  await failure(pull(), InputError, /leads to no next page/);
});

test('requests go through the proxy, unless NO_PROXY names the server', async () => {
  const { s3, push } = await setUp();
  const proxy = await startS3();
  await push({ env: { ...KEYS, HTTP_PROXY: proxy.url } });
  expect([s3.seen.length, proxy.objects.has('p/runs/one.parquet')]).toEqual([0, true]);
  await push({ env: { ...KEYS, HTTP_PROXY: proxy.url, NO_PROXY: '127.0.0.1' } });
  expect(s3.objects.has('p/runs/one.parquet')).toBe(true);
});

test('addresses', () => {
  const url = (remote: string, env = {}) => resolveAddress({ remote }, env).url;
  expect(url('s3://team/a')).toBe('https://team.s3.us-east-1.amazonaws.com');
  expect(url('s3://te.am', { AWS_DEFAULT_REGION: 'eu-west-1' })).toBe(
    'https://s3.eu-west-1.amazonaws.com/te.am',
  );
  expect(
    url('s3://team', { AWS_ENDPOINT_URL: 'http://a.example', AWS_ENDPOINT_URL_S3: 'http://b.example/s3/' }),
  ).toBe('http://b.example/s3/team');
  for (const remote of [undefined, '', 'team', 's3://', 's3://me:pw@team', 's3://team/../other'])
    expect(() => resolveAddress({ remote }, {})).toThrow(InputError);
  for (const wrong of [
    { region: 'a.example/' },
    { endpointUrl: '' },
    { endpointUrl: 'https://me:pw@a.example' },
  ])
    expect(() => resolveAddress({ remote: 's3://team', ...wrong }, {})).toThrow(InputError);
});

test('any text comes back out of XML', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), fc.string(), (wide, plain) => {
      const numbered = [...wide].map((mark, i) =>
        i % 2 ? `&#${mark.codePointAt(0)};` : `&#x${mark.codePointAt(0)!.toString(16)};`,
      );
      const named = plain.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');
      expect(textOf(`<KeyCount>1</KeyCount><Key>${numbered.join('')}${named}</Key>`, 'Key')).toBe(
        wide + plain,
      );
    }),
  );
});

test.each([
  [501, 'NotImplemented', 'A header you provided implies functionality that is not implemented'],
  [400, 'InvalidArgument', 'If-None-Match is not supported'],
])(
  'a server that refuses If-None-Match with a %i gets the store, and nothing is replaced',
  async (status, code, said) => {
    const { s3, here, there, notices, push, pull } = await setUp();
    s3.intercept = ({ headers }, response) =>
      headers['if-none-match'] && refuse(response, status, code, said);
    await push();
    expect(notices).toEqual([expect.stringMatching(/refuses conditional writes.*replaces the earlier/)]);
    await pull();
    expect(there.contents()).toEqual(here.contents());

    await here.run('raced', 1);
    s3.intercept = ({ headers, key }, response) =>
      headers['if-none-match'] && s3.put(key, 'the quicker push') && refuse(response, status, code, said);
    await failure(push(), InputError, /raced\.parquet: its content differs/);
    expect(String(s3.objects.get('p/runs/raced.parquet')!.body)).toBe('the quicker push');
  },
);
