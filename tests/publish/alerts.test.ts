import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import net, { type AddressInfo } from 'node:net';
import { type ParsedMail, simpleParser } from 'mailparser';
import { SMTPServer, type SMTPServerOptions } from 'smtp-server';
import { expect, onTestFinished, test } from 'vitest';
import { alertSchema, type EmailConfig, type HookConfig } from '../../src/config/alerts.js';
import { resolveHook } from '../../src/publish/alerts/hook.js';
import { tlsMode } from '../../src/publish/alerts/mail.js';
import { failure, type Handler, startServer } from '../support/chat-server.js';
import { cli, editConfig, filesBelow, start } from '../support/cli.js';
import { scratch, writeFiles } from '../support/scratch.js';
import { floor, HOSTILE, project, read } from './support.js';

const PASSWORD = 'mail-secret-77';

async function startMail(options: SMTPServerOptions = {}) {
  const state = { mails: [] as { to: string[]; parsed: ParsedMail }[], logins: 0 };
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 10,
    onAuth({ password }, _, done) {
      state.logins++;
      if (password === PASSWORD) done(null, { user: 'bot' });
      else done(new Error(`wrong: ${password}`));
    },
    async onData(stream, { envelope }, done) {
      state.mails.push({
        to: envelope.rcptTo.map(({ address }) => address),
        parsed: await simpleParser(stream),
      });
      done();
    },
    ...options,
  });
  server.on('error', () => {});
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  const { port } = server.server.address() as AddressInfo;
  const alert = {
    type: 'email',
    host: '127.0.0.1',
    port,
    user: 'bot',
    password_env: 'PASS',
    from: 'Bot <bot@a.invalid>',
    to: ['team@a.invalid'],
  };
  return Object.assign(state, { alert });
}

async function alerting(alerts: (url: string) => object[], handler: Handler = () => ({ body: 'ok' })) {
  const hook = await startServer(handler);
  const made = await project({ config: { judge_check: 'never', alerts: alerts(hook.url) } });
  writeFiles(made.folder, {
    '.env': `HOOK=${hook.url}/hook-secret-55\nTOKEN=token-secret-66\nPASS=${PASSWORD}\nWRONG=other-secret-88\n`,
  });
  const sent = () =>
    hook.requests
      .splice(0)
      .map(({ url, body }) => `${url.slice(4)} ${body.status}`)
      .sort();
  return { ...made, hook, sent };
}

test('a failure reaches Slack, a webhook and a mailbox, with no text of the run and no secret left behind', async () => {
  const mail = await startMail();
  const link = 'https://reports.invalid/${JOB}';
  const { folder, mood, hook } = await alerting((url) => [
    { type: 'slack', url_env: 'HOOK', link },
    { type: 'webhook', url, headers: { Authorization: 'Bearer ${TOKEN}' } },
    { ...mail.alert, link },
  ]);
  mood.damage = 0.6;
  const result = await cli(folder, 'run --name bad --json', 1, { JOB: '7' });
  expect(result.json.alerts).toEqual(
    ['slack', 'webhook', 'email'].map((type, index) => ({ index, type, delivered: true })),
  );
  const [webhook, slack] = hook.requests.toSorted((a, b) => a.url.length - b.url.length);
  expect(webhook.headers.authorization).toBe('Bearer token-secret-66');
  expect(webhook.body).toMatchObject({
    id: result.json.id,
    status: 'failed',
    previous_status: 'passed',
    baseline: ['base'],
  });
  expect(slack.body.blocks.at(-1).text.text).toBe('<https://reports.invalid/7|Open the report>');
  const [{ parsed }] = mail.mails;
  expect(parsed.subject).toBe('sumdrift failed: bad against base');
  for (const body of [webhook.raw, slack.raw, parsed.text]) {
    expect(body).toContain('no_quality_regression failed');
    expect(body).not.toMatch(/Topic|Plant|Seen for|doc-\d/);
  }
  const stored = filesBelow(`${folder}/.sumdrift`).map((file) => fs.readFileSync(file, 'latin1'));
  expect([result.stdout, result.stderr, ...stored].join()).not.toMatch(/secret-\d\d/);
});

test('with include_text, hostile text forges no mention, link or header', async () => {
  const mail = await startMail();
  const { folder, mood, hook } = await alerting((url) => [
    { type: 'slack', url, include_text: true },
    { ...mail.alert, include_text: true },
  ]);
  mood.damage = 1;
  await cli(folder, 'run --no-alerts', 1);
  await cli(folder, 'export latest -o bad.jsonl');
  const name = 'a\r\nBcc: x@h.invalid <!here> =?utf-8?q?=0A?=.jsonl';
  fs.renameSync(`${folder}/bad.jsonl`, `${folder}/${name}`);
  writeFiles(folder, { 'test_payloads.json': [floor(HOSTILE, 5)] });
  await cli(folder, ['test', name], 1);
  expect(hook.requests).toHaveLength(1);
  const [{ raw, body }] = hook.requests;
  expect(raw).toMatch(/botched.*&lt;!channel&gt;/);
  expect(raw).not.toMatch(/<|mrkdwn|\\u001b/);
  expect(body.text).toBe('sumdrift: failed');
  const [{ to, parsed }] = mail.mails;
  expect([to, parsed.bcc, parsed.html]).toEqual([['team@a.invalid'], undefined, false]);
  expect(parsed.subject).toMatch(/^sumdrift failed: a Bcc: [^\n]*$/);
  expect(parsed.text).toMatch(/botched.*<img src=x> \]\]>/);
});

test('failure, change and always over a week with a stop in it', async () => {
  const { folder, mood, control, hook, sent } = await alerting((url) =>
    ['failure', 'change', 'always'].map((when) => ({ type: 'webhook', url: `${url}/${when}`, when })),
  );
  const night = async (damage: number, code: number) => {
    mood.damage = damage;
    await cli(folder, 'run', code);
    return sent();
  };
  expect(await night(0, 0)).toEqual(['always passed']);
  expect(await night(1, 1)).toEqual(['always failed', 'change failed', 'failure failed']);
  expect(await night(1, 1)).toEqual(['always failed', 'failure failed']);
  expect(await night(0, 0)).toEqual(['always passed', 'change passed']);
  control.intercept = () => failure(429, 'no credit for "Plant 3"', 'insufficient_quota');
  expect((await cli(folder, 'run --json', 3)).json).toMatchObject({
    status: 'inconclusive',
    alerts: { length: 3 },
  });
  expect(hook.requests[0].raw).toContain('quota or credit is used up');
  expect(hook.requests[0].raw).not.toContain('Plant');
  expect(sent()).toEqual(['always stopped', 'change stopped', 'failure stopped']);
  control.intercept = undefined;
  expect(await night(0, 0)).toEqual(['always passed', 'change passed']);
});

test('files and first verdicts alert; second looks, dry runs, bad usage and --no-alerts do not', async () => {
  const { folder, sent } = await alerting((url) => [{ type: 'webhook', url: `${url}/a`, when: 'always' }]);
  await cli(folder, 'run --dry-run');
  await cli(folder, 'run --app nothing', 2);
  await cli(folder, 'test --no-alerts');
  await cli(folder, 'test --baseline base');
  expect(sent()).toEqual([]);
  await cli(folder, 'export base -o a.csv');
  await cli(folder, 'test a.csv --baseline a.csv');
  await cli(folder, 'import a.csv --name copy');
  await cli(folder, 'test copy --baseline base');
  await cli(folder, 'test copy --baseline base');
  expect(sent()).toEqual(['a passed', 'a passed']);
});

test.each([
  ['SIGTERM', {}, ['a stopped']],
  ['SIGINT', {}, []],
  ['SIGINT', { CI: 'true' }, ['a stopped']],
] as const)('%s with %j sends %j', async (signal, env, expected) => {
  const { folder, control, sent } = await alerting((url) => [{ type: 'webhook', url: `${url}/a` }]);
  const { child, finished } = start(folder, 'run', env);
  control.intercept = ({ index }) => {
    if (index === 0) child.kill(signal);
    return new Promise((resolve) => setTimeout(resolve, 100, undefined));
  };
  expect((await finished).code).toBe(signal === 'SIGINT' ? 130 : 143);
  expect(sent()).toEqual(expected);
});

test('passing faults are retried; all others are reported, even under --quiet, and leave the pass alone', async () => {
  let refusals = 1;
  const busy = await startMail({
    onMailFrom: (_, __, done) =>
      done(refusals-- > 0 ? Object.assign(new Error('busy'), { responseCode: 451 }) : null),
  });
  const [plain, picky] = [await startMail(), await startMail()];
  const silent = net.createServer((socket) => socket.on('error', () => {}));
  await new Promise<void>((resolve) => silent.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void silent.close());
  const count = (end: string): number => hook.requests.filter(({ url }) => url.endsWith(end)).length;
  const { folder, hook } = await alerting(
    (url) =>
      [
        { type: 'webhook', url: `${url}/flaky` },
        busy.alert,
        { type: 'webhook', url: `${url}/moved` },
        { type: 'slack', url_env: 'HOOK' },
        { type: 'webhook', url: `${url}/hang`, timeout_seconds: 0.5 },
        { type: 'slack', url_env: 'UNSET' },
        { ...picky.alert, password_env: 'WRONG' },
        { ...plain.alert, tls: 'starttls' },
        { ...plain.alert, port: (silent.address() as AddressInfo).port, timeout_seconds: 0.2 },
      ].map((alert) => ({ ...alert, when: 'always' })),
    ({ url }) => {
      if (url.endsWith('flaky'))
        return count('flaky') === 1
          ? 'reset'
          : { status: count('flaky') === 2 ? 429 : 200, headers: { 'retry-after': '0' }, body: '' };
      if (url.endsWith('moved')) return { status: 307, headers: { location: '/elsewhere' }, body: '' };
      return url.endsWith('hang') ? 'hang' : { status: 404, body: url };
    },
  );
  const { json, stdout, stderr } = await cli(folder, 'test --quiet --json');
  expect(json.status).toBe('passed');
  expect(json.alerts.map(({ problem }: { problem?: string }) => problem)).toEqual([
    undefined,
    undefined,
    ...[
      'redirects',
      'HTTP 404',
      'within 0.5 s',
      'UNSET is not set',
      'user or password',
      'TLS',
      'within 0.2 s',
    ].map((words) => expect.stringContaining(words)),
  ]);
  expect(stderr.match(/was not delivered/g)).toHaveLength(7);
  expect(stdout + stderr).not.toMatch(/secret-\d\d|127\.0/);
  expect(['flaky', 'elsewhere', 'secret-55'].map(count)).toEqual([3, 0, 1]);
  expect([busy.mails.length, picky.logins, plain.logins]).toEqual([1, 1, 0]);
});

test('mail goes over both kinds of TLS, and only to a server that is trusted', async (context) => {
  const keys = scratch();
  const request =
    'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  context.skip(spawnSync('openssl', request.split(' '), { cwd: keys }).status !== 0, 'needs openssl');
  const tls = {
    key: read(keys, 'key'),
    cert: read(keys, 'cert'),
    disabledCommands: [],
    allowInsecureAuth: false,
  };
  const [upgraded, implicit] = [await startMail(tls), await startMail({ ...tls, secure: true })];
  const { folder } = await alerting(() => [
    { ...upgraded.alert, tls: 'starttls', when: 'always' },
    { ...implicit.alert, tls: 'implicit', when: 'always' },
  ]);
  expect((await cli(folder, 'test')).stderr.match(/not delivered.*TLS/g)).toHaveLength(2);
  expect([upgraded.logins, implicit.logins]).toEqual([0, 0]);
  expect((await cli(folder, 'test', 0, { NODE_EXTRA_CA_CERTS: `${keys}/cert` })).stderr).toBe('');
  expect([upgraded.mails.length, implicit.mails.length]).toEqual([1, 1]);
});

test('credentials need TLS, except on loopback (settings only: nothing connects)', () => {
  const hook = (alert: object) => () =>
    resolveHook(alertSchema.parse(alert) as HookConfig, { U: 'http://h.invalid/' });
  const url = 'http://127.0.0.1.invalid/';
  for (const alert of [
    { type: 'slack', url },
    { url, headers: { a: 'b' } },
    { url: `${url}?k=1` },
    { url_env: 'U' },
  ])
    expect(hook({ type: 'webhook', ...alert })).toThrow('without TLS');
  expect(hook({ type: 'webhook', url })).not.toThrow();
  const mail = { type: 'email', host: 'h.invalid', user: 'u', password_env: 'P', from: 'a@b', to: 'c@d' };
  const mode = (rest: object) => tlsMode(alertSchema.parse({ ...mail, ...rest }) as EmailConfig);
  expect([mode({}), mode({ port: 465 }), mode({ host: 'localhost' })]).toEqual([
    'starttls',
    'implicit',
    'none',
  ]);
  expect(() => mode({ tls: 'none' })).toThrow('without TLS');
});

test('a mistake in an alert is named', async () => {
  const { folder } = await project();
  for (const [alert, words] of [
    [{ type: 'mail' }, /alerts\[0\]\.type[^]*email/],
    [{ type: 'slack' }, /"url" or "url_env"/],
    [{ type: 'slack', url_evn: 'A' }, /url_env/],
    [{ type: 'email', host: 'localhost', from: 'a@b', to: 'c@d\nBcc: e@f' }, /one e-mail address/],
  ] as const) {
    editConfig(folder, (config) => (config.alerts = [alert]));
    expect((await cli(folder, 'test', 2)).stderr).toMatch(words);
  }
});
