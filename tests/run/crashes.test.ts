import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { failure } from '../support/chat-server.js';
import { BIN, cli, editConfig, filesBelow, jsonLines, launch, rowsOf, start } from '../support/cli.js';
import { documents, isJudging, misscored, plantOf, simulatedProject } from '../support/provider.js';

type Project = Awaited<ReturnType<typeof simulatedProject>>;

/** Starts the CLI and sends it a signal when the server gets its request number `at`. */
async function signalAt(
  { folder, control }: Project,
  args: string,
  at: number,
  signal: NodeJS.Signals,
  env = {},
) {
  const { child, finished } = start(folder, args, env);
  control.intercept = ({ index }) => void (index === at && child.kill(signal));
  const result = await finished;
  control.intercept = undefined;
  return result;
}

const journalOf = (folder: string) => filesBelow(folder).find((file) => file.endsWith('calls.jsonl'))!;

test('after kill -9 at each of 20 seeded points, no more calls are repeated than were in flight', async () => {
  const project = await simulatedProject({ count: 200, endpoint: { concurrency: 4, api_key_env: 'KEY' } });
  const { folder, server } = project;
  const random = seededRandom(9);
  // A lost call may be made again several processes later, so each loss is charged to the process whose key it bore.
  const keys = Array.from({ length: 20 }, (_, kill) => `key-of-process-${kill}`);
  for (const KEY of keys) {
    const args = KEY === keys[0] ? 'run' : 'run --resume';
    const at = server.requests.length + 4 + random.below(14);
    expect((await signalAt(project, args, at, 'SIGKILL', { KEY })).code).toBeNull();
  }
  await cli(folder, 'run --resume', 0, { KEY: 'key-of-the-last-process' });
  const lost = server.requests.filter(({ raw }, i) =>
    server.requests.slice(i + 1).some((later) => later.raw === raw),
  );
  const losses = keys.map(
    (key) => lost.filter(({ headers }) => headers.authorization === `Bearer ${key}`).length,
  );
  expect(Math.max(...losses)).toBeGreaterThan(0);
  expect(Math.max(...losses)).toBeLessThanOrEqual(4);
  expect(server.requests).toHaveLength(400 + losses.reduce((sum, count) => sum + count));
  const rows = await rowsOf(folder);
  expect(rows).toMatchObject(documents(200));
  expect(misscored(rows)).toEqual([]);
  expect(fs.readdirSync(path.join(folder, '.sumdrift', 'journals'))).toEqual([]);
});

test('a torn last line costs only its own call', async () => {
  const project = await simulatedProject({ endpoint: { concurrency: 1 } });
  await signalAt(project, 'run --name torn', 10, 'SIGKILL');
  const journal = journalOf(project.folder);
  fs.truncateSync(journal, fs.statSync(journal).size - 20);
  expect((await cli(project.folder, 'runs --json')).json.unfinished).toMatchObject([
    { name: 'torn', running: false },
  ]);
  await cli(project.folder, 'run --resume torn');
  expect(project.server.requests.length).toBeLessThanOrEqual(42);
  expect(misscored(await rowsOf(project.folder))).toEqual([]);
});

test.for([
  ['SIGINT', 130],
  ['SIGTERM', 143],
] as const)(
  '%s keeps even the calls on the wire, and what the run was started with',
  async ([signal, code]) => {
    const project = await simulatedProject({ count: 200 });
    expect(
      await signalAt(project, 'run --limit 100 --meta k=v --no-test --set-baseline', 20, signal),
    ).toMatchObject({ code, stderr: expect.stringContaining('--resume') });
    expect((await cli(project.folder, 'run --resume --json')).json).toMatchObject({
      status: 'stored',
      became_baseline: true,
      run: { rows: 100, meta: { k: 'v' } },
    });
    expect(project.server.requests).toHaveLength(200);
  },
);

test('a resume is refused when prompts, judge or documents have changed', async () => {
  const project = await simulatedProject();
  const { folder } = project;
  await signalAt(project, 'run', 30, 'SIGKILL');
  const original = ['sumdrift.json', 'documents.jsonl'].map(
    (name) => [path.join(folder, name), fs.readFileSync(path.join(folder, name))] as const,
  );
  const changes = {
    'the prompts have changed': () => editConfig(folder, (config) => (config.apps.basic.prompt += '!')),
    'the judge has changed': () => editConfig(folder, (config) => (config.judge.model = 'other')),
    'the documents have changed': () => fs.writeFileSync(original[1][0], jsonLines(documents(21))),
  };
  for (const [message, change] of Object.entries(changes)) {
    change();
    expect((await cli(folder, 'run --resume', 2)).stderr).toContain(message);
    for (const [file, content] of original) fs.writeFileSync(file, content);
  }
  editConfig(folder, (config) => (config.endpoints.main.concurrency = 2));
  await cli(folder, 'run --resume');
  expect((await cli(folder, 'run --resume', 2)).stderr).toContain('no unfinished run');
});

test('rows of a stored run that failed for a passing reason are retried, into a new run', async () => {
  const { folder, server, control } = await simulatedProject({
    intercept: (request) => (plantOf(request) < 2 && isJudging(request) ? failure(502, 'down') : undefined),
  });
  expect((await cli(folder, 'run --name night', 3)).stdout).toContain('sumdrift run --resume');
  control.intercept = undefined;
  server.requests.length = 0;
  expect((await cli(folder, 'run --resume --json')).json.experiment).toBe('night-2');
  expect(server.requests).toHaveLength(2);
  expect(misscored(await rowsOf(folder, 'night'))).toHaveLength(2);
  expect(misscored(await rowsOf(folder, 'night-2'))).toEqual([]);
});

test.for([400, 500])('documents that always get a %i do not keep a resume from finishing', async (status) => {
  const project = await simulatedProject({
    count: 48,
    endpoint: { concurrency: 1, max_attempts: 1 },
    config: { max_unscored_share: 0.3 },
    intercept: (request) => (plantOf(request) % 4 === 1 ? failure(status, 'no') : undefined),
  });
  const { folder, control } = project;
  const failing = control.intercept!;
  control.intercept = (request) =>
    plantOf(request) === 47 ? failure(429, 'no credit', 'insufficient_quota') : failing(request);
  await cli(folder, 'run --no-test', 3);
  control.intercept = failing;
  await cli(folder, 'run --resume');
  expect(misscored(await rowsOf(folder))).toHaveLength(12);
});

test('a run that was stored just before a crash gets its verdict, and is not stored twice', async () => {
  const { folder, server } = await simulatedProject();
  // A file in the way of the verdicts makes the process fail between the two steps.
  fs.mkdirSync(path.join(folder, '.sumdrift'));
  fs.writeFileSync(path.join(folder, '.sumdrift', 'verdicts'), '');
  await cli(folder, 'run', 2);
  fs.rmSync(path.join(folder, '.sumdrift', 'verdicts'));
  await cli(folder, 'run --resume');
  expect((await cli(folder, 'runs --json')).json.runs).toMatchObject([{ verdict: 'passed' }]);
  expect(server.requests).toHaveLength(40);
});

test('a full disk gives a clear error, and the run can be resumed', async () => {
  const { folder } = await simulatedProject();
  // A limit of 10 KiB a file stands in for the disk.
  const full = await launch(
    ['bash', '-c', 'ulimit -f 10 && exec "$@"', 'bash', process.execPath, BIN, 'run'],
    folder,
  ).finished;
  expect(full).toMatchObject({
    code: 3,
    stderr: expect.stringMatching(/calls\.jsonl: the disk is full.*\n.*\n.*--resume/),
  });
  await cli(folder, 'run --resume');
  expect(misscored(await rowsOf(folder))).toEqual([]);
});

test('overlapping runs share a store, and a live run cannot be resumed by another', async () => {
  let open!: () => void;
  const gate = new Promise<undefined>((resolve) => (open = () => resolve(undefined)));
  const { folder, server } = await simulatedProject({ intercept: () => gate });
  const both = [start(folder, 'run --name night'), start(folder, 'run --name night')];
  await vi.waitFor(() => expect(server.requests).toHaveLength(16), 60_000);
  expect((await cli(folder, 'run --resume', 3)).stderr).toContain('another process');
  open();
  expect(await Promise.all(both.map(({ finished }) => finished))).toMatchObject([{ code: 0 }, { code: 0 }]);
  for (const name of ['night', 'night-2']) expect(misscored(await rowsOf(folder, name))).toEqual([]);
  expect(server.requests).toHaveLength(80);
});
