import { expect, test } from 'vitest';
import { completion, failure } from '../support/chat-server.js';
import { cli, spec } from '../support/cli.js';
import { isJudging, plantOf, ratings, simulatedProject } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

const unchecked = { config: { judge_check: 'never' } };

type Cells = (i: number) => unknown;
const all = (score: number) => () => score;
const few = (score: number) => (i: number) => (i < 3 ? score : '');
const butOne = (score: number) => (i: number) => (i === 0 ? 'error' : score);

/** Tests two files of 40 rows, whose second score is always the same. */
function testFiles(experiment: Cells, baseline: Cells, code: number) {
  const csv = (a: Cells) =>
    ['raw_document_id,a_score,b_score', ...Array.from({ length: 40 }, (_, i) => `d${i},${a(i)},4`)].join(
      '\n',
    );
  const folder = scratch({ 'new.csv': csv(experiment), 'old.csv': csv(baseline) });
  return cli(folder, 'test new.csv --baseline old.csv', code).then(({ stdout }) =>
    stdout.replace(/\s+/g, ' '),
  );
}

test.for([
  ['a score column that one word made text', butOne(1), butOne(5), 'holds text in new.csv'],
  ['the same in the baseline alone', all(1), butOne(5), 'holds text in old.csv'],
  ['a score that most rows lost', few(5), all(5), 'in only 3 of 40 rows'],
  ['a score that most of the baseline lacks', all(1), few(5), 'only 3 of 40 rows in a_score'],
] as const)('%s is no pass', async ([, experiment, baseline, doubt]) => {
  expect(await testFiles(experiment, baseline, 3)).toContain(doubt);
});

test('a pass names a score that has too few rows to fail', async () => {
  expect(await testFiles(few(1), few(5), 0)).toContain('any drop in a_score');
});

test('a baseline of a few rows, or a rule that fits no run, cannot vouch for a whole run', async () => {
  const { folder } = await simulatedProject({ count: 30 });
  await cli(folder, 'run --limit 4 --name smoke --set-baseline');
  expect((await cli(folder, 'run --name whole --include-tag Gate', 3)).stdout).toContain(
    'could compare only 4 of 30 rows',
  );
  expect((await cli(folder, 'tournament smoke whole --json')).json.winner).toBe('whole');
  await cli(folder, 'baseline set previous~9');
  expect((await cli(folder, 'run', 3)).stdout).toContain('No stored run fits');
});

test('writing the first suite file keeps the tests that applied so far', async () => {
  const { folder } = await simulatedProject();
  await cli(folder, 'run');
  await cli(folder, 'suite generate --columns summary_completion_tokens');
  expect((await cli(folder, 'suite list --json')).json.tests).toHaveLength(23);
});

test('a resumed run is tested as it was to be, and a second look does not rewrite its verdict', async () => {
  const { folder, mood, control } = await simulatedProject(unchecked);
  await cli(folder, 'run --name good');
  mood.damage = 1;
  await cli(folder, 'run --name bad', 1);
  await cli(folder, 'baseline set bad');
  control.intercept = () => failure(401, 'no');
  await cli(folder, 'run --baseline good --include-tag Gate', 3);
  control.intercept = undefined;
  expect((await cli(folder, 'run --resume --json', 1)).json).toMatchObject({
    baseline: ['good'],
    tests: [{ name: 'no_quality_regression' }],
  });
  await cli(folder, 'test bad --include-tag Gate');
  await cli(folder, 'test bad', 1);
  expect((await cli(folder, 'history --json')).json.nights[1].tests.no_quality_regression).toBe('failed');
});

test('a run that skipped the gate, or that a retry replaced, is in no moving baseline', async () => {
  const { folder, control } = await simulatedProject({ count: 40 });
  await cli(folder, 'baseline set passed:3');
  await cli(folder, 'run --name a --set-baseline', 0, { CI: '1' });
  await cli(folder, 'run --name ungated --require-tag Parametric');
  control.intercept = (request) => (plantOf(request) === 0 ? failure(500, 'down') : undefined);
  await cli(folder, 'run --name b');
  control.intercept = undefined;
  expect((await cli(folder, 'run --resume --json')).json.baseline).toEqual(['a']);
  expect((await cli(folder, 'baseline --json')).json).toMatchObject({
    rule: ['passed:3'],
    baseline: ['a', 'b-2'],
  });
});

test('a judge that moved outside the gate is still found, and rejudging keeps the columns of the documents', async () => {
  const tests = [
    spec('gate', 'regression_p_value', [], ['greater_than', { other: 0.01 }], {
      statistic_params: { columns: ['summary_total_score'] },
    }),
    spec('floor', 'mean', [['text_fluency_score', "risk_label = 'x'"]], ['greater_than', { other: 3 }]),
  ];
  let fluency = 5;
  const { folder } = await simulatedProject({
    rows: Array.from({ length: 20 }, (_, i) => ({
      raw_document_id: `d${i}`,
      raw_document: `Text ${i}.`,
      risk_label: 'x',
    })),
    files: { 'test_payloads.json': tests },
    intercept: (request) =>
      isJudging(request)
        ? completion(JSON.stringify(ratings(request, (metric) => (metric === 'text_fluency' ? fluency : 4))))
        : undefined,
  });
  await cli(folder, 'run');
  fluency = 2;
  expect((await cli(folder, 'run --json', 3)).json.cause).toBe('judge');
});
