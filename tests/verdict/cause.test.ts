import { describe, expect, test } from 'vitest';
import { projectWithBaseline, storeRun } from '../support/baseline.js';
import { completion, failure } from '../support/chat-server.js';
import { cli, editConfig, spec } from '../support/cli.js';
import { documents, isJudging, ratings, simulatedProject, trueScore } from '../support/provider.js';

/** The night after a baseline of 80 documents, with a noisy judge. */
async function withBaseline(setup: Parameters<typeof simulatedProject>[0] = {}, mood = {}) {
  const project = await projectWithBaseline({ count: 80, ...setup }, { noise: 0.1, ...mood });
  project.mood.night = 1;
  return project;
}

describe('app or judge', () => {
  test('a worse app is exit 1, with the rows that show it', async () => {
    const { folder, mood, server } = await withBaseline();
    mood.damage = 0.3;
    const verdict = (await cli(folder, 'run --json', 1)).json;
    expect(verdict).toMatchObject({ cause: 'app', judge_check: { judge_moved: false, app_moved: true } });
    expect(server.requests).toHaveLength(240);
    const rows = verdict.tests[0].notable_rows;
    expect(rows).toHaveLength(5);
    for (const row of rows) {
      expect([row.experiment.summary, row.baseline.summary]).toEqual([
        expect.stringContaining('botched'),
        expect.stringContaining('covered'),
      ]);
      expect(row.values[0].experiment).toBeLessThan(row.values[0].baseline);
    }
    const scored = rows[0].values.find(({ column }: { column: string }) => column !== 'summary_total_score');
    expect(scored.experiment_reason).toBe(`Seen for ${scored.column.replace('_score', '')}.`);
  });

  test('a harsher judge is exit 3, and the advised command mends the next night', async () => {
    const { folder, mood, server } = await withBaseline();
    mood.harshness = 0.5;
    const verdict = (await cli(folder, 'run --name harsh --json', 3)).json;
    expect(verdict).toMatchObject({ status: 'inconclusive', cause: 'judge' });
    server.requests.length = 0;
    expect((await cli(folder, 'test', 3)).stdout).toContain('Cause: the judge is harsher');
    expect(server.requests).toEqual([]);
    await cli(folder, verdict.advice.at(-1).split('sumdrift ')[1]);
    mood.night = 2;
    expect((await cli(folder, 'run --json')).json.baseline).toEqual(['base-rejudged']);
  });

  test('both together is exit 1', async () => {
    const { folder, mood } = await withBaseline();
    Object.assign(mood, { harshness: 0.5, damage: 0.3 });
    expect((await cli(folder, 'run --json', 1)).json.cause).toBe('both');
  });

  test('a floor that only the harsher judge breaks is not blamed on the app', async () => {
    const floor = spec(
      'floor',
      'mean',
      ['{EXPERIMENT}.text_fluency_score'],
      ['greater_than', { other: 3.5 }],
    );
    const { folder, mood } = await withBaseline({ files: { 'test_payloads.json': [floor] } });
    mood.harshness = 1;
    expect((await cli(folder, 'run --json', 3)).json.cause).toBe('judge');
  });

  test('beside a harsher judge, a tight test counts against the app only beyond its noise', async () => {
    const sides = ['{EXPERIMENT}.text_fluency_score', '{BASELINE}.text_fluency_score'];
    const tight = spec('tight', 'abs_diff_mean', sides, ['less_than', { other: 0.001 }]);
    const { folder, mood, control } = await withBaseline({ files: { 'test_payloads.json': [tight] } });
    // The baseline's summaries are judged again with other noise than the run's.
    control.intercept = ({ index }) => void (index === 160 && mood.night++);
    mood.harshness = 0.5;
    expect((await cli(folder, 'run --json', 3)).json.cause).toBe('judge');

    // Higher scores for the run alone, which the gate does not mind.
    control.intercept = (request) =>
      isJudging(request) && request.index < 400
        ? completion(JSON.stringify(ratings(request, () => 5)))
        : undefined;
    const { stdout } = await cli(folder, 'run', 1);
    expect(stdout.replace(/\s+/g, ' ')).toMatch(/the judge check: 80 calls.*Cause: both\. .* too \(tight\)/);
  });

  test('a judge that grew lenient hides a regression, unless it is checked', async () => {
    const gate = spec('gate', 'regression_p_value', [], ['greater_than', { other: 0.01 }]);
    const { folder, mood } = await withBaseline(
      { files: { 'test_payloads.json': [gate] } },
      { harshness: 1 },
    );
    expect((await cli(folder, 'judge check --json')).json.judge_moved).toBe(false);
    Object.assign(mood, { harshness: 0, damage: 0.2 });
    expect((await cli(folder, 'run --json')).json.cause).toBeUndefined();
    expect((await cli(folder, 'judge check', 3)).stdout).toContain('more lenient');
    editConfig(folder, (config) => (config.judge_check = 'always'));
    expect((await cli(folder, 'run --json', 1)).json.cause).toBe('both');
  });

  test('with "never" nothing more is paid, and a check that cannot be made leaves the failure standing', async () => {
    const { folder, mood, server, control } = await withBaseline();
    mood.harshness = 0.5;
    expect((await cli(folder, 'run --judge-check never --json', 1)).json.cause).toBeUndefined();
    expect(server.requests).toHaveLength(160);

    control.intercept = ({ index }) =>
      index >= 360 ? failure(429, 'no credit', 'insufficient_quota') : undefined;
    const verdict = (await cli(folder, 'run --json', 1)).json;
    expect([verdict.cause, verdict.doubts]).toEqual([undefined, [expect.stringContaining('quota')]]);
    control.intercept = undefined;
    server.requests.length = 0;
    await cli(folder, 'test --judge-check on_failure', 3);
    expect(server.requests).toHaveLength(40);
  });
});

test('a baseline of the last runs that passed leaves a failed night out', async () => {
  const { folder, mood } = await withBaseline({ count: 40, config: { judge_check: 'never' } }, { noise: 0 });
  await cli(folder, 'baseline set passed:2');
  await storeRun(folder, { name: 'second' });
  mood.damage = 1;
  await storeRun(folder, { name: 'bad' }, 'failed');
  await cli(folder, 'test bad --baseline bad --include-tag Gate');
  mood.damage = 0;
  expect((await cli(folder, 'run --name third --json')).json.baseline).toEqual(['base', 'second']);
  expect((await cli(folder, 'baseline --json')).json.baseline).toEqual(['second', 'third']);
  expect((await cli(folder, 'judge check --refresh --json')).json.rejudged).toEqual([
    'second-rejudged',
    'third-rejudged',
  ]);
  await storeRun(folder, { name: 'fourth' });
  expect((await cli(folder, 'baseline --json')).json).toMatchObject({
    rule: ['passed:2'],
    baseline: ['third-rejudged', 'fourth'],
  });
});

test('a refresh says that it stops a baseline of the previous run from moving', async () => {
  const { folder } = await withBaseline({ count: 10 });
  await cli(folder, 'baseline set previous');
  expect((await cli(folder, 'judge check --refresh --json')).json.notes.join()).toContain(
    'sumdrift baseline set previous',
  );
});

test('--fail-fast stops paying on a regression, and its run cannot be a baseline', async () => {
  const { folder, mood, server } = await withBaseline({ count: 150, endpoint: { concurrency: 4 } });
  expect((await cli(folder, 'run --fail-fast --seed 1 --json')).json.rows.total).toBe(150);
  server.requests.length = 0;
  // Which rows a cut run holds depends on timing, so the judge is given no noise that could alarm on some of them.
  Object.assign(mood, { damage: 0.4, night: 0 });
  const verdict = (await cli(folder, 'run --fail-fast --seed 1 --name cut --json', 1)).json;
  expect(verdict.cause).toBe('app');
  expect(verdict.tests[0].value).toBeLessThan(0.01);
  expect(verdict.rows.total).toBeLessThan(100);
  const summaries = () => server.requests.filter((request) => !isJudging(request)).length;
  expect(summaries()).toBeLessThan(verdict.rows.total + 10);
  expect((await cli(folder, 'baseline set cut', 2)).stderr).toContain('cut short');
  await cli(folder, 'test cut --baseline latest~1', 3);
  expect((await cli(folder, 'run --resume --judge-check never --json', 1)).json.rows.total).toBe(150);
  expect(summaries()).toBe(150);
});

test("judge audit takes the judge's agreement with itself from its samples", async () => {
  const labels = documents(20).map(
    (row) => `${row.raw_document_id},${trueScore(row.raw_document, 'text_fluency') - 1}`,
  );
  const { folder } = await simulatedProject({
    judge: { samples: 2 },
    files: { 'labels.csv': ['raw_document_id,Fluency', ...labels].join('\n') },
  });
  await storeRun(folder);
  expect((await cli(folder, 'judge audit --labels labels.csv', 2)).stderr).toContain('--map');
  const { metrics, disagreements } = (
    await cli(folder, 'judge audit --labels labels.csv --map fluency=text_fluency --json')
  ).json;
  expect(metrics).toMatchObject([
    { name: 'text_fluency', pairs: 20, kendall: { value: 1 }, self: { pairs: 20, same: 1 } },
  ]);
  expect(metrics[0].bias.value).toBeCloseTo(1, 9);
  expect(disagreements[0]).toMatchObject({
    summary: expect.stringContaining('Topic'),
    reason: 'Seen for text_fluency.',
  });
});
