import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { cli, editConfig, filesBelow, rowsOf, start } from '../support/cli.js';
import { isJudging, simulatedProject } from '../support/provider.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { scratch, writeFiles } from '../support/scratch.js';
import { appProject, isRunning, linesOf, PATIENCE, rows, textOf } from './support.js';

/** The script has the document in $text and its number in $n, and logs each call. */
const script = (body: string) =>
  `read -r text; set -- $text; n=$2; echo $n >> calls.log\n${body}\necho "  $text  "\n`;
const project = (body: string, count: number, app: object = {}) =>
  appProject({ command: ['sh', 'app.sh'], ...app }, rows(count), { 'app.sh': script(body) });
const HANG = 'sleep 600 & echo $! >> pids.log; echo $$ >> pids.log; wait';
const running = (folder: string) => linesOf(folder, 'pids.log').filter(isRunning);

test('a script that hangs, crashes or prints without end loses only that row', async () => {
  const folder = project(
    `case $n in
      1) trap '' TERM; ${HANG};;
      2) echo half; seq 5000 >&2; echo "KeyError: $MY_API_KEY" >&2; exit 7;;
      3) yes;;
      4) exit 0;;
      5) printf 'gr\\374n'; exit 0;;
      6) sleep 600 & echo $! >> pids.log;;
      7) kill -9 $$;;
    esac`,
    10,
    { timeout_seconds: 4, max_attempts: 1 },
  );
  const { stdout, stderr } = await cli(folder, 'run', 3, { MY_API_KEY: 'sk-0123456789' });
  expect(stdout).toContain('6 of 10 rows');
  expect(stderr).toContain('The app failed on document d2: exit code 7');
  expect((await rowsOf(folder)).map((row) => [row.status, row.status_reason ?? row.summary_text])).toEqual([
    ['ok', textOf(0)],
    ['error', 'timed out after 4 s (timeout_seconds)'],
    ['error', expect.stringMatching(/^exit code 7: ….* 5000 KeyError: \[redacted\]$/)],
    ['error', 'the answer is over the limit of 1 MB'],
    ['empty', 'the app returned an empty summary'],
    ['error', 'stdout is not UTF-8'],
    ['ok', textOf(6)],
    ['error', 'ended by SIGKILL'],
    ['ok', textOf(8)],
    ['ok', textOf(9)],
  ]);
  expect(linesOf(folder, 'pids.log')).toHaveLength(3);
  await expect.poll(() => running(folder), PATIENCE).toEqual([]);
});

test.each(['SIGKILL', 'SIGINT'] as const)(
  '%s leaves no process, and --resume repeats only those in flight',
  async (signal) => {
    const folder = project(`if [ $n -ge 5 ] && [ ! -e go ]; then ${HANG}; fi`, 12, { concurrency: 2 });
    const { child, finished } = start(folder, 'run --no-test');
    await expect.poll(() => running(folder).length, PATIENCE).toBe(4);
    child.kill(signal);
    expect((await finished).code).toBe(signal === 'SIGINT' ? 130 : null);
    await expect.poll(() => running(folder), PATIENCE).toEqual([]);

    const original = fs.readFileSync(path.join(folder, 'app.sh'), 'utf8');
    writeFiles(folder, { go: '', 'app.sh': script('') });
    expect((await cli(folder, 'run --resume', 2)).stderr).toContain('app.sh has changed since the run');
    writeFiles(folder, { 'app.sh': original });
    await cli(folder, 'run --resume');
    const calls = linesOf(folder, 'calls.log').map(Number);
    expect(calls.sort((a, b) => a - b)).toEqual([0, 1, 2, 3, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11]);
    expect((await rowsOf(folder)).map((row) => row.summary_text)).toEqual(
      rows(12).map((row) => row.raw_document),
    );
  },
);

test('a script that fails on everything stops the run early, and can be mended', async () => {
  const folder = project('echo "No module named openai" >&2; exit 1', 60, { concurrency: 1 });
  const { stderr } = await cli(folder, 'run --no-test', 3);
  expect(stderr).toContain('fails on document after document (exit code 1: No module named openai)');
  expect(new Set(linesOf(folder, 'calls.log')).size).toBeLessThan(15);
  writeFiles(folder, { 'app.sh': script('') });
  await cli(folder, 'run --resume');
  expect((await rowsOf(folder)).filter((row) => row.status === 'ok')).toHaveLength(60);
});

test('a crash is tried again', async () => {
  const folder = project('[ -e tried ] || { touch tried; exit 1; }', 1);
  await cli(folder, 'run --no-test');
  expect(linesOf(folder, 'calls.log')).toEqual(['0', '0']);
});

test.each([
  [{ command: 'sh app.sh' }, 'run', 'the command is one string'],
  [{ command: ['sh app.sh'] }, 'run', 'Give each argument as a string of its own'],
  [{ command: ['./app.sh'] }, 'run', '"./app.sh" is not executable'],
  [{ files: ['lib'] }, 'run', 'there is no "lib"'],
  [{}, 'run --batch', '--batch: the app "mine" is code'],
  [{}, 'tournament --model lead', 'it does not apply to the app "mine"'],
])('%j with "%s" is refused before any call', async (app, args, message) => {
  const folder = project('', 2, app);
  expect((await cli(folder, args, 2)).stderr).toContain(message);
  expect(linesOf(folder, 'calls.log')).toEqual([]);
});

test('with "json" the row goes in and fields come out; the run stores the command, without secrets', async () => {
  const command = [process.execPath, 'app.cjs', '--api-key', 'sk-abcdef123456', '--max-tokens', '9'];
  const folder = appProject({ command, json: true, files: ['lib'] }, [{ ...rows(1)[0], year: 2024 }], {
    'lib/prompt.txt': 'Be short.',
    'app.cjs': `const row = JSON.parse(require('fs').readFileSync(0));
      console.log(JSON.stringify({ ...row, summary_text: row.raw_document_id, next: row.year + 1, status: 'fine' }));`,
  });
  expect((await cli(folder, 'run --dry-run')).stdout).toContain('"year":2024');
  await cli(folder, 'run --no-test');
  const [row] = await rowsOf(folder);
  expect(row).toMatchObject({ summary_text: 'd0', year: 2024, next: 2025, status: 'ok', app_status: 'fine' });
  expect(row).not.toHaveProperty('app_year');
  const { app, usage } = (await cli(folder, 'show --json')).json.metadata;
  expect(app.code.settings.command.slice(1)).toEqual([
    'app.cjs',
    '--api-key',
    '[redacted]',
    '--max-tokens',
    '9',
  ]);
  expect(Object.keys(app.code.files)).toEqual(['app.cjs', 'lib/prompt.txt']);
  expect(usage.app).toMatchObject({ calls: 1, unmetered_calls: 0, cost: null });
  for (const file of filesBelow(path.join(folder, '.sumdrift')))
    expect(fs.readFileSync(file, 'latin1')).not.toContain('sk-abc');
});

test('scripts meet in a tournament, and a judge check calls none of them', async () => {
  const folder = project('', 4);
  editConfig(folder, (config) => (config.apps.other = { command: ['echo', 'Bananas are yellow.'] }));
  const { json } = await cli(folder, 'tournament --json --promote');
  expect(json.contenders).toMatchObject([{ name: 'mine', model: null, cost: null }, { name: 'other' }]);
  await cli(folder, 'judge check');
  expect(linesOf(folder, 'calls.log')).toHaveLength(4);
});

test.skipIf(!hasRedis)(
  "with --queue the script runs here, and a worker makes the judge's calls",
  async () => {
    const { folder, server } = await simulatedProject({ rows: rows(3), files: { 'app.sh': script('') } });
    editConfig(folder, (config) => (config.apps = { mine: { command: ['sh', 'app.sh'] } }));
    const redis = await startRedis(scratch());
    onTestFinished(() => redis.kill());
    const elsewhere = scratch({ 'sumdrift.json': fs.readFileSync(path.join(folder, 'sumdrift.json')) });
    start(elsewhere, ['worker', '--queue', redis.url]);
    await cli(folder, ['run', '--no-test', '--queue', redis.url]);
    expect(linesOf(folder, 'calls.log').sort()).toEqual(['0', '1', '2']);
    expect(server.requests.map(isJudging)).toEqual([true, true, true]);
  },
);
