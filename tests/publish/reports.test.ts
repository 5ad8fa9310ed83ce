import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { testRun } from '../../src/commands/test.js';
import { failure } from '../support/chat-server.js';
import { cli, start } from '../support/cli.js';
import { plantOf, simulatedProject } from '../support/provider.js';
import { writeFiles } from '../support/scratch.js';
import { floor, parseXml, project, read } from './support.js';

const FLAGS = '--junit out/j.xml --markdown out/m.md --html out/r.html';
const junit = (folder: string) => parseXml(read(folder, 'out/j.xml'));
const totals = (folder: string) => junit(folder)('testsuite')[0].attributes;

test('a worse app is failures, and a harsher judge is errors', async () => {
  const { folder, mood } = await project();
  mood.damage = 0.6;
  const verdict = (await cli(folder, `run --name worse --json ${FLAGS}`, 1)).json;
  const failed = verdict.tests.filter(({ status }: { status: string }) => status === 'failed');
  expect(totals(folder)).toMatchObject({
    tests: `${verdict.tests.length}`,
    failures: `${failed.length}`,
    errors: '0',
  });
  expect(junit(folder)('failure')[0].text).toContain('<img src=x> ]]> & a|b');
  expect(read(folder, 'out/m.md')).toContain('Cause: the app.');
  expect(read(folder, 'out/r.html')).toContain('worse');
  expect(verdict.reports).toMatchObject([{ written: true }, { written: true }, { written: true }]);

  Object.assign(mood, { damage: 0, harshness: 0.9 });
  await cli(folder, `run ${FLAGS}`, 3);
  expect(totals(folder).failures).toBe('0');
  expect(junit(folder)('error')[1].text).toContain('the judge is harsher');
});

test('JUnit is not green without a baseline or with unscored rows, though no test failed', async () => {
  const { folder, control } = await simulatedProject();
  await cli(folder, 'run --junit out/j.xml', 3, { CI: 'true' });
  expect(junit(folder)('error')[0].attributes.message).toContain('There is no baseline');
  control.intercept = (request) => (plantOf(request) < 3 ? failure(500, 'down') : undefined);
  await cli(folder, 'run --junit out/j.xml', 3);
  expect(totals(folder)).toMatchObject({ failures: '0', errors: '1' });
  expect(junit(folder)('error')[0].text).toContain('3 of 20 rows');
});

test('a warning is no failure, and --quiet prints only trouble', async () => {
  const { folder } = await project({
    files: { 'test_payloads.json': [floor('soft', 5, { critical: false })] },
  });
  for (const command of ['run', 'test']) {
    const env = { GITHUB_ACTIONS: 'true' };
    expect(await cli(folder, `${command} --quiet ${FLAGS}`, 0, env)).toMatchObject({
      stdout: '',
      stderr: '',
    });
  }
  expect(totals(folder)).toMatchObject({ tests: '1', failures: '0', errors: '0' });
  expect(junit(folder)('system-out')[0].text).toMatch(/^Warning: /);
  writeFiles(folder, { 'test_payloads.json': [floor('hard', 5)] });
  expect((await cli(folder, 'test --quiet', 1)).stdout).toMatch(/^FAILED[^]*hard/);
});

test('a run that is stopped, refused or killed leaves no earlier report standing', async () => {
  const { folder, control, server } = await project();
  const expectEach = (why: string) => {
    for (const file of ['j.xml', 'm.md', 'r.html']) expect(read(folder, `out/${file}`)).toContain(why);
    expect(totals(folder)).toMatchObject({ tests: '1', errors: '1' });
  };
  await cli(folder, `test ${FLAGS}`);
  control.intercept = () => failure(429, 'no credit', 'insufficient_quota');
  await cli(folder, `run ${FLAGS}`, 3);
  expectEach('quota or credit is used up');
  await cli(folder, `test nowhere ${FLAGS}`, 2);
  expectEach('nowhere');
  control.intercept = () => 'hang';
  server.requests.length = 0;
  const { child, finished } = start(folder, `run ${FLAGS}`);
  await expect.poll(() => server.requests.length, { timeout: 20_000 }).toBeGreaterThan(0);
  child.kill('SIGKILL');
  await finished;
  expectEach('it was killed');
});

test('a path that cannot be written is refused before any call', async () => {
  const { folder, server } = await project({ files: { 'mine.json': [floor('low', 1)] } });
  for (const flags of [
    '--junit documents.jsonl/j.xml',
    '--html .',
    '--junit a --markdown a',
    '--tests mine.json --junit mine.json',
    '--no-test --junit a',
  ])
    await cli(folder, `run ${flags}`, 2);
  expect(server.requests).toEqual([]);
  expect(read(folder, 'mine.json')).toContain('low');
});

test.each([
  [0, 3, 'PASSED'],
  [1, 1, 'FAILED'],
])('a report that fails late spares the verdict and the others (damage %d)', async (damage, code, word) => {
  const { folder, control, mood } = await project();
  mood.damage = damage;
  control.intercept = () => {
    fs.rmSync(path.join(folder, 'out/j.xml'), { recursive: true });
    fs.mkdirSync(path.join(folder, 'out/j.xml'));
    return undefined;
  };
  const { stdout, stderr } = await cli(folder, `run --quiet ${FLAGS}`, code);
  expect(stdout).toContain(word);
  expect(stderr).toContain('--junit was not written');
  expect(read(folder, 'out/m.md')).toContain(`sumdrift: ${word.toLowerCase()}`);
});

test('on GitHub Actions the summary is appended, and annotations point at the lines of the suite', async () => {
  const { folder } = await project();
  const suite = [floor('fine', 1), floor('a: 5%, b', 5), floor('soft', 5, { critical: false })];
  writeFiles(folder, {
    'test_payloads.json': `[\n${suite.map((one) => JSON.stringify(one)).join(',\n')}\n]`,
    'summary.md': 'Earlier.',
  });
  const env = {
    GITHUB_ACTIONS: 'true',
    GITHUB_STEP_SUMMARY: path.join(folder, 'summary.md'),
    GITHUB_WORKSPACE: path.dirname(folder),
  };
  const file = `${path.basename(folder)}/test_payloads.json`;
  const { stdout } = await cli(folder, 'test', 1, env);
  expect(stdout).toContain(`::error file=${file},line=3,title=a%3A 5%25%2C b failed::`);
  expect(stdout).toContain(`::warning file=${file},line=4,title=soft warned::`);
  expect(read(folder, 'summary.md')).toMatch(/^Earlier\.\n[^]*sumdrift: failed/);
  const asJson = await cli(folder, 'test --json', 1, env);
  expect([asJson.json.status, asJson.stderr]).toEqual(['failed', expect.stringContaining('::error file=')]);
});

test('the library writes reports, relative to its cwd', async () => {
  const { folder } = await project();
  const verdict = await testRun({ cwd: folder, env: {}, junit: 'out/j.xml' });
  expect(junit(folder)('testcase')).toHaveLength(verdict.tests.length);
});
