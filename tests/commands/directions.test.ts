import fs from 'node:fs';
import { split } from 'shlex';
import { expect, test } from 'vitest';
import {
  compareRuns,
  detectDrift,
  importRun,
  initProject,
  showRow,
  type TestOptions,
  testRun,
} from '../../src/index.js';
import { cli, spec } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const csv = (header: string, row: (i: number) => unknown[], order = (i: number) => i) =>
  [header, ...Array.from({ length: 30 }, (_, i) => row(order(i)).join(','))].join('\n');
const HEADER = 'qid,accuracy,hallucinations';
/** In new.csv, whose rows are reversed, every row has one more hallucination, and question 7 has six more. */
const FILES = {
  'old.csv': csv(HEADER, (i) => [i, i / 40, i % 3]),
  'new.csv': csv(
    HEADER,
    (i) => [i, i / 40, (i % 3) + (i === 7 ? 6 : 1)],
    (i) => 29 - i,
  ),
};
const DIRECTIONS = { higherIsBetter: ['accuracy'], lowerIsBetter: ['hallucinations'] };
const tested = (cwd: string, options: TestOptions = {}) =>
  testRun({ cwd, env: {}, run: 'new.csv', baselines: ['old.csv'], ...options });
const gateOf = async (...args: Parameters<typeof tested>) =>
  (await tested(...args)).tests[0].columns!.map(({ name, worse }) => [name, worse]);
const commandIn = (text: string) => split(/sumdrift ((?:test|rows) .*)/.exec(text)![1]);

test('each command that is printed leads on: from the refusal to the verdict to the worst row', async () => {
  const cwd = scratch(FILES);
  const { stderr } = await cli(cwd, 'test new.csv --baseline old.csv', 2);
  expect(stderr).toContain('The numeric columns are: accuracy, hallucinations.');
  expect(stderr).not.toMatch(/suite|line \d/);
  const verdict = (await cli(cwd, [...commandIn(stderr), '--json'], 1)).json;
  expect(verdict.tests[0].columns).toMatchObject([
    { name: 'hallucinations', greater_is_better: false, pairs: 30, worse: 30 },
    { name: 'accuracy', greater_is_better: true, worse: 0 },
  ]);
  expect(verdict.notes[0]).toContain('The id column is "qid"');
  const row = (await cli(cwd, [...commandIn(verdict.advice[0]), '--json'])).json;
  expect(row.id).toBe('7');
  expect(row.values).toContainEqual(
    expect.objectContaining({ column: 'hallucinations', baseline: 1, experiment: 7 }),
  );
  expect(fs.readdirSync(cwd).sort()).toEqual(['new.csv', 'old.csv']);
});

test("inside a project, such a table is not held to the project's suite, even if it has summaries", async () => {
  const withText = (text: string) => text.replace(/$/gm, ',Short.').replace('Short.', 'summary_text');
  const cwd = scratch({ 'old.csv': withText(FILES['old.csv']), 'new.csv': withText(FILES['new.csv']) });
  initProject({ folder: cwd });
  await expect(tested(cwd)).rejects.toThrow(/^new\.csv: no quality column/);
  expect(await tested(cwd, DIRECTIONS)).toMatchObject({
    status: 'failed',
    tests: [{ name: 'no_quality_regression' }],
  });
  expect((await tested(cwd, { higherIsBetter: ['hallucinations'] })).status).toBe('passed');
});

test('an import keeps its id and directions, on either side, until a flag says otherwise', async () => {
  const cwd = scratch(FILES);
  const imported = await cli(cwd, 'import old.csv --lower-is-better hallucinations,accuracy --json');
  expect(imported.stderr).toContain('The id column is "qid"');
  expect(imported.json).toMatchObject({
    row_id: ['qid'],
    greater_is_better: { hallucinations: false, accuracy: false },
  });
  expect(await gateOf(cwd, { baselines: ['old'] })).toEqual([
    ['hallucinations', 30],
    ['accuracy', 0],
  ]);
  expect(await gateOf(cwd, { run: 'old', baselines: ['new.csv'] })).toContainEqual(['hallucinations', 0]);
  expect(await gateOf(cwd, { baselines: ['old'], higherIsBetter: ['hallucinations'] })).toContainEqual([
    'hallucinations',
    0,
  ]);
  const { findings, rows } = await compareRuns({ cwd, run: 'new.csv', baseline: 'old' });
  expect([rows.paired, findings]).toEqual([true, [expect.stringContaining('hallucinations got worse')]]);
  expect((await showRow({ cwd, run: 'old', id: '5', baseline: 'new.csv' })).baseline?.run).toBe('new.csv');
});

test('a flag overrules the run config and the *_score rule, and what it leaves out is said', async () => {
  const rename = (text: string) => text.replace(HEADER, 'qid,a_score,risk_score');
  const files = { 'old.csv': rename(FILES['old.csv']), 'new.csv': rename(FILES['new.csv']) };
  const options = { lowerIsBetter: ['risk_score'] };
  expect(await tested(scratch(files), options)).toMatchObject({
    status: 'failed',
    notes: expect.arrayContaining([expect.stringContaining('leaves out a_score')]),
  });
  const columns = ['a_score', 'risk_score'].map((name) => ({ name, type: 'float', greater_is_better: true }));
  expect(await gateOf(scratch({ ...files, 'run_config.json': { columns } }), options)).toEqual([
    ['risk_score', 30],
    ['a_score', 0],
  ]);
});

test.each<[TestOptions, string]>([
  [
    { higherIsBetter: ['acuracy'] },
    'new.csv, --higher-is-better: there is no column "acuracy"\nDid you mean "accuracy"?',
  ],
  [
    { lowerIsBetter: ['accuracy'], baselines: ['text.csv'] },
    'text.csv, --lower-is-better: "accuracy" does not hold numbers',
  ],
  [
    { lowerIsBetter: ['hallucinations'], baselines: ['text.csv'] },
    'text.csv, --lower-is-better: there is no column',
  ],
  [{ ...DIRECTIONS, lowerIsBetter: ['accuracy'] }, '"accuracy" is named by --higher-is-better too'],
  [{ higherIsBetter: ['qid'], rowId: ['qid'] }, '"qid" is the id column'],
  [
    { ...DIRECTIONS, baselines: ['twice.csv'] },
    'twice.csv: "qid" cannot be the id: "0" is at both line 2 and line 31.',
  ],
])('%j is refused', async (options, message) => {
  const cwd = scratch({
    ...FILES,
    'text.csv': csv('qid,accuracy', (i) => [i, 'high']),
    'twice.csv': csv(HEADER, (i) => [i % 29, 1, 1]),
  });
  await expect(tested(cwd, options)).rejects.toThrow(message);
});

test('of several ids, the one whose values both tables have is used', async () => {
  const night = (name: string) => csv('id,question_id,a_score', (i) => [`${name}${i}`, i, i % 5]);
  const { notes } = await tested(scratch({ 'old.csv': night('a'), 'new.csv': night('b') }));
  expect(notes[0]).toContain('The id column is "question_id"');
});

test('a guessed id refuses nothing that works without one', async () => {
  const night = (name: string) => csv('request_id,x', (i) => [`${name}${i}`, i]);
  const cwd = scratch({
    'old.csv': night('a'),
    'new.csv': night('b'),
    'twice.csv': csv('request_id,x', (i) => ['a0', i]),
  });
  for (const file of ['old.csv', 'new.csv'])
    expect((await importRun({ cwd, file })).row_id).toEqual(['request_id']);
  const tests = [
    spec('same', 'abs_diff_mean', ['{EXPERIMENT}.x', '{BASELINE}.x'], ['less_than', { other: 1 }]),
  ];
  for (const baseline of ['old', 'old.csv', 'twice.csv']) {
    expect(await tested(cwd, { run: 'new', baselines: [baseline], tests })).toMatchObject({
      status: 'passed',
      notes: [],
    });
    expect((await compareRuns({ cwd, run: 'new', baseline })).rows).toEqual({
      experiment: 30,
      baseline: 30,
      paired: false,
    });
  }
  expect((await detectDrift({ cwd, run: 'new', baseline: 'twice.csv' })).rows).toEqual({
    experiment: 30,
    baseline: 30,
  });
});

test('a *_score column whose name suggests that lower is better is pointed out', async () => {
  const file = csv('qid,hallucination_score', (i) => [i, i % 3]);
  const { notes } = await tested(scratch({ 'old.csv': file, 'new.csv': file }));
  expect(notes).toContainEqual(expect.stringContaining('Higher was taken as better in hallucination_score'));
});
