import fs from 'node:fs';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import tls from 'node:tls';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { run } from '../../src/commands/run.js';
import type { RunOptions } from '../../src/commands/run-plan.js';
import { startWorker, type WorkerOptions } from '../../src/commands/worker.js';
import { Mailbox } from '../../src/run/engines/queue/mailbox.js';
import { queueName } from '../../src/run/engines/queue/messages.js';
import { sharedPacer } from '../../src/run/engines/queue/pacer.js';
import { openLink } from '../../src/run/engines/queue/redis.js';
import { WorkerMonitor } from '../../src/run/engines/queue/worker-monitor.js';
import { presentWorkers } from '../../src/run/engines/queue/worker-registry.js';
import { Workspace } from '../../src/workspace/workspace.js';
import { failure } from '../support/chat-server.js';
import { cli, filesBelow, rowsOf, start } from '../support/cli.js';
import { documents, essence, misscored, simulatedProject } from '../support/provider.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { scratch } from '../support/scratch.js';

const KEY = 'sk-only-for-workers';
const PASSWORD = 'redis-password';
const BOOKKEEPING = /^sumdrift:(workers|calls-\w+:(meta|id|events|marker|stalled|stalled-check))$/;

const until = (check: () => unknown) => vi.waitFor(check, { timeout: 60_000, interval: 60 });

/** Holds the server's answers back until it is opened. */
function gate() {
  let open!: () => void;
  const passed = new Promise<undefined>((resolve) => (open = () => resolve(undefined)));
  return { open, passed };
}

/** A project with a Redis. Coordinator and workers run in this process, unless a test needs to signal them. */
async function queued(setup: Parameters<typeof simulatedProject>[0] = {}) {
  const endpoint = { api_key_env: 'KEY', concurrency: 4, ...setup.endpoint };
  const project = await simulatedProject({ ...setup, endpoint });
  const { folder, server } = project;
  const data = scratch({});
  const redis = await startRedis(data, PASSWORD);
  const client = new Redis(redis.url, { maxRetriesPerRequest: null }).on('error', () => {});
  onTestFinished(() => {
    client.disconnect();
    return redis.kill();
  });
  const common = { cwd: folder, queue: redis.url };
  return {
    ...project,
    redis,
    client,
    data,
    run: (options: RunOptions = {}) => run({ ...common, env: {}, test: false, ...options }),
    async worker(options: WorkerOptions = {}) {
      const worker = await startWorker({ ...common, env: { KEY }, ...options });
      onTestFinished(async () => void (await worker.stop()));
      return worker;
    },
    seen: (count: number) => until(() => expect(server.requests.length).toBeGreaterThanOrEqual(count)),
    leftovers: async () => (await client.keys('*')).filter((key) => !BOOKKEEPING.test(key)),
    async expectWhole(count: number) {
      const rows = await rowsOf(folder);
      expect(rows).toMatchObject(documents(count));
      expect(misscored(rows)).toEqual([]);
    },
  };
}

test('a queue that cannot be used is refused, without showing its password', async () => {
  const { folder: cwd } = await simulatedProject();
  await expect(run({ cwd, queue: `http://:${PASSWORD}@127.0.0.1` })).rejects.toThrow(
    /^--queue: this is not the URL of a Redis server\n[^\n]*password\.$/,
  );
  await expect(startWorker({ cwd, env: {} })).rejects.toThrow('SUMDRIFT_QUEUE');
});

test.each([
  ['localhost', ['localhost']],
  ['127.0.0.1', []],
])('rediss://%s sends the server names %j', async (host, expected) => {
  const names: string[] = [];
  let connections = 0;
  // It has no certificate, so the handshake fails once the name is read.
  const server = tls.createServer({ SNICallback: (name, done) => (names.push(name), done(null)) });
  server.on('connection', () => connections++);
  await new Promise<void>((resolve) => server.listen(0, host, resolve));
  onTestFinished(() => void server.close());
  const { port } = server.address() as AddressInfo;
  await expect(openLink(`rediss://${host}:${port}`)).rejects.toThrow('cannot use Redis');
  expect([connections, names]).toEqual([1, expected]);
});

if (!hasRedis) console.warn('The tests of queues are skipped: redis-server is not installed.');

describe.skipIf(!hasRedis)('with redis-server', () => {
  test('a worker on "auto" starts low, rises to its ceiling, and is counted once', async () => {
    const [first, second, later] = [gate(), gate(), gate()];
    const intercept = ({ index }: { index: number }) =>
      (index < 4 ? first : index < 12 ? second : later).passed;
    const q = await queued({
      count: 60,
      endpoint: { concurrency: 'auto', timeout_seconds: 3600 },
      intercept,
    });
    const [workerSays, runSays] = [vi.fn(), vi.fn()];
    const worker = await q.worker({ concurrency: 12, notice: workerSays });
    const running = q.run({ notice: runSays });
    await q.seen(4);
    expect(q.server.requests).toHaveLength(4);
    first.open();
    await q.seen(4 + 8);
    second.open();
    await q.seen(4 + 8 + 12);
    const found = async () => (await presentWorkers(q.client)).map((one) => Object.values(one.found ?? {}));
    await until(async () => expect(await found()).toEqual([[12]]));
    // Each sweep of the coordinator ends with a look at the workers, so two more sweeps hold a whole one.
    const sweeps = vi.spyOn(WorkerMonitor.prototype, 'look');
    onTestFinished(() => sweeps.mockRestore());
    await until(() => expect(sweeps.mock.calls.length).toBeGreaterThanOrEqual(2));
    expect(q.server.requests).toHaveLength(4 + 8 + 12);
    later.open();
    await running;
    await worker.stop();
    await q.expectWhole(60);
    for (const says of [workerSays, runSays])
      expect(says).toHaveBeenCalledWith(expect.stringMatching(/endpoint main settled on \d+ calls at once/));
  });

  test('three workers make the run that one process makes, and no key reaches Redis', async () => {
    const held = gate();
    const q = await queued({ count: 40, intercept: () => held.passed });
    const monitor = await q.client.monitor();
    let traffic = '';
    monitor.on('monitor', (_, args: string[]) => (traffic += args.join(' ')));
    const coordinator = start(q.folder, `run --name queued --no-test --queue ${q.redis.url}`);
    await until(() => expect(coordinator.output.stderr).toContain('Waiting for a worker'));
    const workers = await Promise.all([q.worker(), q.worker(), q.worker({ concurrency: 2 })]);
    // The run began with no worker, and widens to fill all ten slots.
    await q.seen(10);
    held.open();
    const { code, stdout, stderr } = await coordinator.finished;
    monitor.disconnect();
    expect([code, q.server.requests.length, q.server.mostInFlight]).toEqual([0, 80, 10]);
    for (const worker of workers) expect((await worker.stop()).calls).toBeGreaterThan(0);
    expect(await q.leftovers()).toEqual([]);
    expect(q.server.requests[0].headers.authorization).toBe(`Bearer ${KEY}`);
    expect(traffic).toContain('Plant 39');
    for (const secret of [KEY, q.server.url]) expect(traffic).not.toContain(secret);
    const stored = filesBelow(q.folder).map((file) => fs.readFileSync(file, 'latin1'));
    expect([stdout, stderr, ...stored].join()).not.toContain(PASSWORD);

    await q.run({ name: 'alone', queue: undefined, env: { KEY } });
    expect(essence(await rowsOf(q.folder, 'queued'))).toEqual(essence(await rowsOf(q.folder, 'alone')));
  });

  test("a killed worker's calls are made again, and a live worker's long call is not", async () => {
    const held = gate();
    const q = await queued({ intercept: ({ index }) => (index < 3 ? held.passed : undefined) });
    await q.worker({ concurrency: 1 });
    const running = q.run();
    await q.seen(1);
    const doomed = start(q.folder, 'worker --concurrency 2', { KEY, SUMDRIFT_QUEUE: q.redis.url });
    await q.seen(3);
    doomed.child.kill('SIGKILL');
    await q.worker();
    // All 40 but the judging of the first document, and two repeats: by now the first call has outlasted a lock.
    await q.seen(41);
    held.open();
    await running;
    expect(q.server.requests).toHaveLength(42);
    await q.expectWhole(20);
  });

  test('what workers finish after the coordinator is killed is collected, not paid for again', async () => {
    const held = gate();
    const q = await queued({ intercept: ({ index }) => (index >= 10 ? held.passed : undefined) });
    await q.worker();
    const coordinator = start(q.folder, `run --no-test --queue ${q.redis.url}`);
    await q.seen(14);
    coordinator.child.kill('SIGKILL');
    await coordinator.finished;
    held.open();
    await until(async () => expect(await q.leftovers()).toEqual([expect.stringContaining(':run:')]));
    await q.run({ resume: true });
    expect(q.server.requests).toHaveLength(40);
    await q.expectWhole(20);
    await until(async () => expect(await q.leftovers()).toEqual([]));
  });

  test.for(['with', 'without'])('a restart of Redis %s its data repeats no call', async (data) => {
    const held = gate();
    const q = await queued({ intercept: ({ index }) => (index >= 10 ? held.passed : undefined) });
    await q.worker();
    const running = q.run();
    await q.seen(14);
    if (data === 'with') await q.client.save();
    await q.redis.kill();
    held.open();
    await q.redis.start();
    await running;
    expect(q.server.requests).toHaveLength(40);
    await q.expectWhole(20);
  });

  test('a worker keeps jobs in hand without passing its cap, and gives them back when it stops', async () => {
    const held = gate();
    const q = await queued({ endpoint: { concurrency: 8 }, intercept: () => held.passed });
    const worker = await q.worker();
    const running = q.run();
    await q.seen(8);
    await until(async () => expect(await q.client.llen((await q.client.keys('*:active'))[0])).toBe(10));
    const stopping = worker.stop();
    held.open();
    expect([(await stopping).calls, q.server.mostInFlight]).toEqual([8, 8]);
    await q.worker();
    await running;
    expect(q.server.requests).toHaveLength(40);
    await q.expectWhole(20);
  });

  test('after a minute without Redis the run stops, and can be resumed', async () => {
    const q = await queued();
    const notices: string[] = [];
    const running = q.run({ notice: (text) => notices.push(text) }).catch((error) => error);
    await until(() => expect(notices.join()).toContain('Waiting for a worker'));
    await q.redis.kill();
    await until(() => expect(notices.join()).toContain('is away'));
    const now = performance.now.bind(performance);
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
    const { message } = await running.finally(() => clock.mockRestore());
    expect(message).toMatch(/no answer in 60 s.*--resume/s);
    await q.redis.start();
    await q.worker();
    await q.run({ resume: true });
    await q.expectWhole(20);
  });

  test('signals: the coordinator withdraws its jobs, and a worker finishes its calls', async () => {
    let held = gate();
    const q = await queued({ intercept: () => held.passed });
    const worker = start(q.folder, `worker ${q.redis.url} --json`, { KEY });
    await until(() => expect(worker.output.stderr).toContain('Serving main'));
    const controller = new AbortController();
    const running = q.run({ signal: controller.signal }).catch((error) => error);
    await q.seen(4);
    controller.abort(new Error('enough'));
    await until(async () => expect(await q.client.keys('*:wait')).toEqual([]));
    held.open();
    expect((await running).message).toBe('enough');
    await until(async () => expect(await q.leftovers()).toEqual([]));
    expect(q.server.requests).toHaveLength(4);

    held = gate();
    const resumed = q.run({ resume: true });
    await q.seen(8);
    worker.child.kill('SIGTERM');
    await until(() => expect(worker.output.stderr).toContain('Stopping'));
    held.open();
    expect(await worker.finished).toMatchObject({ code: 0, json: { calls: 8 } });
    await q.worker();
    await resumed;
    expect(q.server.requests).toHaveLength(40);
  });

  test('a wrong key stops the run within a wave, and the same worker serves the resume', async () => {
    const q = await queued({
      files: { '.env': 'KEY=sk-wrong-key' },
      intercept: ({ headers }) =>
        headers.authorization === `Bearer ${KEY}` ? undefined : failure(401, `Bad ${headers.authorization}`),
    });
    await q.worker({ env: {} });
    const { message } = await q.run().catch((error) => error);
    expect(message).toMatch(/at the worker on .*did not accept the key[^]*--resume/);
    expect(message).not.toContain('sk-wrong-key');
    expect(q.server.requests.length).toBeLessThanOrEqual(4);
    fs.writeFileSync(path.join(q.folder, '.env'), `KEY=${KEY}`);
    expect((await q.run({ resume: true })).status).toBe('stored');
  });

  test("two runs share workers; another project's endpoint of the same name is not theirs", async () => {
    const q = await queued();
    const other = await simulatedProject();
    await q.worker();
    await Promise.all([
      expect(q.run({ cwd: other.folder })).rejects.toThrow(/no worker at .* has the endpoint main/),
      q.run({ name: 'one' }),
      q.run({ name: 'two' }),
    ]);
    expect([q.server.requests.length, other.server.requests.length]).toEqual([80, 0]);
    expect(await q.leftovers()).toEqual([]);
  });

  test('a worker refuses a job with an address, or for another endpoint', async () => {
    const q = await queued();
    await q.worker();
    const { Queue } = await import('bullmq');
    const { main } = new Workspace({ cwd: q.folder }).requireProject().config.endpoints;
    const queue = new Queue(queueName('main', main), { connection: q.client, prefix: 'sumdrift' });
    const request = { model: 'writer', messages: [{ role: 'user', content: 'Hello' }], origin: 'judge' };
    for (const [i, change] of [{ base_url: q.server.url }, { endpoint: 'other' }].entries()) {
      const id = String(i).repeat(16);
      const ask = () => new Mailbox(q.client, id).ask('turn', [id]);
      await ask();
      await queue.add('call', { format: 1, run: id, call: id, endpoint: 'main', request, ...change });
      await until(async () => expect(await ask()).toEqual([expect.stringContaining('a job is not valid')]));
    }
    await queue.close();
    expect(q.server.requests).toEqual([]);
  });

  test('requests_per_minute holds across workers', async () => {
    const q = await queued({ endpoint: { requests_per_minute: 1 } });
    const workers = await Promise.all([q.worker(), q.worker(), q.worker()]);
    const controller = new AbortController();
    const running = q.run({ signal: controller.signal }).catch(() => {});
    await q.seen(1);
    // Twelve calls have taken their turns, a minute apart, and the first has made room for one more.
    const [key] = await q.client.keys('*:pace:*');
    await until(async () => expect(await q.client.ttl(key)).toBeGreaterThan(13 * 60));
    controller.abort(new Error('enough'));
    await running;
    const made = await Promise.all(workers.map(async (worker) => (await worker.stop()).calls));
    expect([made.sort(), q.server.requests.length]).toEqual([[0, 0, 1], 1]);
  });

  test('tokens are booked and corrected in Redis', async () => {
    const { client } = await queued();
    const [one, two] = [1, 2].map(() =>
      sharedPacer(client, 'q', { tokens_per_minute: 100 }, new AbortController().signal)!,
    );
    expect(await one.reserve(1000)).toBe(0);
    expect((await two.reserve(500)) / 60_000).toBeCloseTo(10, 0);
    await two.correct(-300);
    expect((await one.reserve(1)) / 60_000).toBeCloseTo(12, 0);
  });

  test('--max-cost stops a queued run, and a builtin judge stays with the coordinator', async () => {
    // A call is 100 prompt tokens, so it costs 1.
    const prices = { writer: { input_per_million: 10_000, output_per_million: 0 } };
    const q = await queued({ config: { prices, judge: { endpoint: 'builtin' } } });
    await q.worker();
    await expect(q.run({ maxCost: 10 })).rejects.toThrow('--max-cost');
    const paid = q.server.requests.length;
    expect(paid).toBeLessThan(20);
    expect((await q.run({ resume: true })).run.usage?.cost).toBeCloseTo(20);
    expect(q.server.requests).toHaveLength(20);
  });

  test('--fail-fast ends a queued run early and leaves nothing behind', async () => {
    const q = await queued({ count: 120 });
    await q.run({ queue: undefined, env: { KEY }, setBaseline: true });
    q.mood.damage = 1;
    await q.worker();
    expect((await q.run({ test: true, failFast: true, judgeCheck: 'never' })).status).toBe('failed');
    expect(q.server.requests.length - 240).toBeLessThan(240);
    await until(async () => expect(await q.leftovers()).toEqual([]));
  });

  test('without Redis, or with a wrong password, a run does not begin, and a worker can still stop', async () => {
    const q = await queued();
    const worker = start(q.folder, `worker --queue ${q.redis.url}`, { KEY });
    const wrong = q.redis.url.replace(PASSWORD, 'other');
    await expect(q.run({ queue: wrong })).rejects.toThrow('WRONGPASS');
    await until(() => expect(worker.output.stderr).toContain('Serving'));
    await q.redis.kill();
    await until(() => expect(worker.output.stderr).toContain('is away'));
    worker.child.kill('SIGINT');
    const { stderr } = await cli(q.folder, `run --queue ${q.redis.url}`, 3);
    expect(stderr).toMatch(/cannot use Redis at redis:\/\/127.0.0.1:\d+ \(ECONNREFUSED\)/);
    expect((await worker.finished).code).toBe(0);
  });
});
