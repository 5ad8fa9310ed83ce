import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cli, spec } from '../support/cli.js';
import { chance } from '../support/provider.js';
import { referenceFile } from '../support/reference.js';
import { scratch } from '../support/scratch.js';

/** A night of 200 documents, of which the share `hit` loses two points. */
function night(seed: number, hit = 0) {
  const score = (i: number, column: string) =>
    3 + Math.floor(chance(i, column) * 3) - Number(chance(i, column, seed) < 0.2) - 2 * Number(i < 200 * hit);
  return [
    'raw_document_id,a_score,b_score,topic',
    ...Array.from({ length: 200 }, (_, i) => `d${i},${score(i, 'a')},${score(i, 'b')},t${i % 3}`),
  ].join('\n');
}
const NIGHTS = {
  'n1.csv': night(1),
  'n2.csv': night(2),
  'n3.csv': night(3),
  'n4.csv': night(4),
  'bad.csv': night(5, 0.3),
};
const read = (folder: string, name: string) => fs.readFileSync(path.join(folder, name), 'utf8');

test('a generated suite passes unseen quiet nights and fails a bad one', async () => {
  const folder = scratch(NIGHTS);
  const generate = 'suite generate n1.csv n2.csv --columns a_score,topic --false-alarm-rate 0.05 --json';
  expect((await cli(folder, generate)).json.tests.map(({ name }: { name: string }) => name)).toEqual([
    'a_score_mean',
    'a_score_distribution',
    'topic_distribution',
  ]);
  await cli(folder, 'test n3.csv --baseline n4.csv');
  await cli(folder, 'test bad.csv --baseline n4.csv', 1);
  expect((await cli(folder, generate)).json.written).toBe(false);
});

test('recalibrating turns a verdict around, and leaves the rest of the file as it was', async () => {
  const both = ['{EXPERIMENT}.a_score', '{BASELINE}.a_score'];
  const lines = [
    spec('gate', 'regression_p_value', [], ['greater_than', { other: 0.01 }]),
    spec('ks', 'scaled_ks_stat', both, ['less_than', { other: 0.1 }]),
    spec('same', 'diff_mean', both, ['equal_to', { other: 0 }]),
    spec('fine', 'max', [both[0]], ['between', { lower: 1, upper: 9 }]),
  ].map((test) => `\t${JSON.stringify(test)}, // why`);
  const original = `\uFEFF/* ours */ [\r\n${lines.join('\r\n')}\r\n]`;
  const folder = scratch({ ...NIGHTS, 'test_payloads.json': original });
  await cli(folder, 'baseline set n1.csv');
  await cli(folder, 'import bad.csv');
  await cli(folder, 'test', 1);
  expect((await cli(folder, 'suite recalibrate --should pass ks --dry-run')).stdout).toMatch(
    /^-.*"other":0\.1\b.*\n\+.*"other":0\.[23]/m,
  );
  expect(read(folder, 'test_payloads.json')).toBe(original);

  await cli(folder, 'suite recalibrate --should pass');
  await cli(folder, 'test');
  expect(read(folder, 'test_payloads.json')).toMatch(/^\uFEFF\/\* ours \*\/ \[\r\n/);
  expect(read(folder, 'test_payloads.json').endsWith(`${lines[3]}\r\n]`)).toBe(true);
  await cli(folder, 'suite recalibrate --should fail fine');
  expect(
    (await cli(folder, 'test --json', 1)).json.tests.map(({ status }: { status: string }) => status),
  ).toEqual(['passed', 'passed', 'passed', 'failed']);
});

test('each template adds a test that runs, and list says it in words', async () => {
  const folder = scratch(NIGHTS);
  await cli(folder, 'import n1.csv');
  for (const args of [
    'statistic --column a_score --statistic percentile --percentage 0.1 --above 1',
    'similar-statistics --column a_score --tolerance 0.2',
    'similar-distributions --column topic --below 0.1 --warn',
    'similar-rows --column a_score --at-most 0.5',
    'signed-difference --column b_score --at-least -0.2 --filter a_score>2',
  ]) {
    await cli(folder, `suite add ${args}`);
  }
  expect(
    (await cli(folder, 'suite list --json')).json.tests.map(({ words }: { words: string }) => words),
  ).toEqual([
    'The p-value of a drop in any quality column is above 0.01.',
    "Percentile 10 of the experiment's a_score is above 1.",
    'The absolute difference in the mean of a_score, experiment against baseline, is within 0.2 of 0.',
    "Cramér's V of topic, experiment against baseline, is below 0.1.",
    'The mean of abs(experiment.a_score - baseline.a_score), row by row, is at most 0.5.',
    'The difference in the mean of b_score where a_score>2, experiment minus baseline, is at least -0.2.',
  ]);
  await cli(folder, 'test n2.csv --baseline n1');
  expect((await cli(folder, 'suite add statistic --column a_scor --above 1', 2)).stderr).toContain(
    'Did you mean "a_score"',
  );
});

test('power says what is caught, and what more would take', async () => {
  const folder = scratch(NIGHTS);
  const { columns, scenario, smallest_drop } = (
    await cli(folder, 'power n1.csv n2.csv n3.csv --column a_score --drop 0.08 --json')
  ).json;
  // A point is lost one night in five, so the noise is sqrt(0.2 * 0.8). By hand, with the two-column threshold of
  // about 2.7: 200 d = 2.7 sqrt(64 + 200 d) + 0.84 sqrt(64) gives d = 0.17.
  expect(Math.abs(columns[0].noise - 0.4)).toBeLessThan(0.04);
  for (const drop of [smallest_drop, columns[0].smallest_drop])
    expect(Math.abs(drop - 0.17)).toBeLessThan(0.03);
  expect(scenario.detection_rate).toBeLessThan(0.35);
  expect(scenario.documents_needed).toBeGreaterThan(550);
  expect(scenario.documents_needed).toBeLessThan(1000);
  expect((await cli(folder, 'test n2.csv --baseline n1.csv')).stdout).toMatch(
    /could have missed a drop of less than 0\.1[4-9]/,
  );
  expect((await cli(folder, 'power n1.csv', 2)).stderr).toContain('two or more');
});

test("judge audit of GPT-4 against SummEval's experts matches SciPy", async (context) => {
  const [judges, humans] = ['summeval-judges.csv', 'summeval-human.csv'].map((name) =>
    referenceFile(context, name),
  );
  const filters = [
    '--where',
    "judge = 'gpt-4-0314' and sample = 1",
    '--labels-where',
    "contains(rater, 'expert')",
  ];
  const { metrics } = (
    await cli(scratch(), [
      'judge',
      'audit',
      judges,
      '--labels',
      humans,
      '--row-id',
      'doc_id,system',
      '--json',
      ...filters,
    ])
  ).json;
  // scipy.stats.spearmanr and kendalltau, against the mean of the three experts.
  const expected = {
    coherence: [0.4422685869534835, 0.36814489199710276],
    consistency: [0.5381146493444867, 0.5060012593414206],
    fluency: [0.4964542850350859, 0.4487954909264541],
    relevance: [0.41868447823559357, 0.35451972393760167],
  };
  expect(
    metrics.map(
      ({ name, spearman, kendall }: { name: string } & Record<'spearman' | 'kendall', { value: number }>) => [
        name,
        [spearman.value, kendall.value],
      ],
    ),
  ).toEqual(
    Object.entries(expected).map(([name, values]) => [name, values.map((value) => expect.closeTo(value, 9))]),
  );
});
