import fs from 'node:fs';
import { expect, test } from 'vitest';
import { detectDrift } from '../../src/commands/drift.js';
import { testRun } from '../../src/commands/test.js';
import { Sample } from '../../src/stats/sample.js';
import { cli, spec } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const csv = (header: string, length: number, row: (i: number) => string) =>
  `${header}\n${Array.from({ length }, (_, i) => `${row(i)}\n`).join('')}`;

/** Three columns, each of which lies wholly apart from its baseline. */
function formatNearThreshold() {
  const side = (from: number) =>
    csv('a,b,c', 50, (i) =>
      Array(3)
        .fill(from + i + 0.5)
        .join(),
    );
  return scratch({ 'old.csv': side(0), 'new.csv': side(1000) });
}

test.for([
  [{ threshold: 0.002 }, true],
  [{ threshold: 0.001 }, null],
  [{ threshold: 0.004, correction: 'holm' }, true],
  [{ threshold: 0.002, correction: 'holm' }, null],
] as const)("a p at its method's floor, with %j, is drift: %s", async ([settings, drifted]) => {
  const report = await detectDrift({
    cwd: formatNearThreshold(),
    run: 'new.csv',
    baseline: 'old.csv',
    settings: { method: 'anderson', ...settings },
  });
  expect([report.drifted, ...report.columns.map((column) => column.drifted)]).toEqual(Array(4).fill(drifted));
});

test("a test is errored where p is at its method's floor and the threshold below it", async () => {
  const above = (method: string, other: number) =>
    spec(`${method} ${other}`, method, ['{EXPERIMENT}.a', '{BASELINE}.a'], ['greater_than', { other }]);
  const tests = [
    above('anderson', 0.0005),
    above('empirical_mmd', 0.001),
    above('empirical_mmd', 0.002),
    above('anderson', 0),
  ];
  const verdict = await testRun({
    cwd: formatNearThreshold(),
    run: 'new.csv',
    baselines: ['old.csv'],
    tests: tests as never,
  });
  expect(verdict.tests.map(({ status }) => status)).toEqual(['errored', 'errored', 'failed', 'passed']);
});

test('a measurement that one word made text is not left out as ids', async () => {
  const log = csv(
    'wait,team',
    200,
    (i) => `${i === 9 ? 'timeout' : 100.5 + i + (i < 150 ? 0 : 800)},${'ab'[i % 2]}`,
  );
  expect(await detectDrift({ cwd: scratch({ 'log.csv': log }), run: 'log.csv', last: 50 })).toMatchObject({
    status: 'inconclusive',
    columns: [
      { name: 'wait', drifted: null, reason: expect.stringContaining('"timeout"') },
      { drifted: false },
    ],
  });
});

test.for(['ISO text with a bad cell', 'seconds'])(
  '--last takes the newest rows of a newest-first log by %s',
  async (kind) => {
    const time = (i: number) =>
      kind === 'seconds'
        ? 1_769_846_400 - i
        : i === 50
          ? 'unknown'
          : new Date(Date.UTC(2026, 0, 31) - i * 1000).toISOString();
    const log = csv('ts,wait', 100, (i) => `${time(i)},${(i % 10) + (i < 20 ? 100 : 0)}`);
    expect(await detectDrift({ cwd: scratch({ 'log.csv': log }), run: 'log.csv', last: 20 })).toMatchObject({
      drifted: true,
      window: { column: 'ts' },
      left_out: [{ name: 'ts', why: 'timestamp' }],
    });
  },
);

test('the smaller side picks the default method', async () => {
  const cwd = scratch({ 'log.csv': csv('wait', 3000, (i) => `${((i * 37) % 101) + 0.5}`) });
  const method = async (last: number) => (await detectDrift({ cwd, run: 'log.csv', last })).columns[0].method;
  expect(await method(1000)).toBe('ks');
  expect(await method(1001)).toBe('wasserstein');
  expect(await method(2000)).toBe('ks');
});

const BOTH = { run: 'new.csv', baseline: 'old.csv' };

test('the headline names a drifted column although the dataset passes', async () => {
  const side = (shift: number) => csv('a,b,c', 60, (i) => `${(i % 7) + shift},${i % 3},${i % 4}`);
  const cwd = scratch({ 'old.csv': side(0), 'new.csv': side(10) });
  const { stdout } = await cli(cwd, 'drift new.csv --baseline old.csv --html page.html', 0);
  expect(stdout).toMatch(/^SOME DRIFT .*\n1 of 3 columns drifted: a\.\n/);
  const page = fs.readFileSync(`${cwd}/page.html`, 'utf8');
  expect(page).toContain('<title>SOME DRIFT');
  expect(page).toContain('<h1>1 of 3 columns drifted</h1>');
  expect(await detectDrift({ cwd, ...BOTH })).toMatchObject({ status: 'passed', drifted: false });
});

/** The first of four columns lacks its first `missing` values. */
function withMissing(rows: number, before: number, after: number, name = 'score') {
  const side = (missing: number) =>
    csv(`${name},b,c,d`, rows, (i) => `${i < missing ? '' : 1 + (i % 2)},${i % 3},${i % 4},${i % 5}`);
  return scratch({ 'old.csv': side(before), 'new.csv': side(after) });
}

test.for([
  [100, 0, 90, 'failed'],
  [100, 90, 0, 'failed'],
  [10, 0, 9, 'failed'],
  [100, 0, 100, 'inconclusive'],
  [5, 0, 4, 'inconclusive'],
  [2000, 0, 200, 'failed'],
  [2000, 0, 199, 'passed'],
  [30, 1, 5, 'passed'],
  [100, 90, 90, 'passed'],
] as const)('of %i rows, from %i to %i missing is %s', async ([rows, before, after, status]) => {
  const cwd = withMissing(rows, before, after);
  expect((await detectDrift({ cwd, ...BOTH, settings: { drift_share: 1 } })).status).toBe(status);
});

test('a change in the missing share is shown, and counts in a suite', async () => {
  const cwd = withMissing(10, 0, 9);
  const { stdout } = await cli(cwd, 'drift new.csv --baseline old.csv', 1);
  expect(stdout).toContain('The share of missing values changed in score (0% to 90%).');
  expect(stdout).toMatch(/yes +score +num +missing +90% +was 0%/);
  const { columns, dataset } = await detectDrift({ cwd, ...BOTH });
  // Two tables are as unlikely as this one, each with the chance C(10, 9) / C(20, 9).
  expect(columns[0].missing_share?.p_value).toBeCloseTo((2 * 10) / 167_960, 12);
  expect(dataset).toMatchObject({ drifted: false, drifted_columns: 1 });
  const tests = [spec('t', 'drifted_column_count', [], ['equal_to', { other: 0 }])] as never;
  const verdict = await testRun({ cwd, run: 'new.csv', baselines: ['old.csv'], tests });
  expect(verdict.tests).toMatchObject([{ status: 'failed', value: 1 }]);
});

test('words in place of most scores count as missing', async () => {
  const side = (words: number) =>
    csv('score,b,c', 100, (i) => `${i < words ? 'error' : i % 5},${i % 3},${i % 4}`);
  expect(
    await detectDrift({ cwd: scratch({ 'old.csv': side(0), 'new.csv': side(90) }), ...BOTH }),
  ).toMatchObject({
    status: 'failed',
    columns: [{ drifted: true, missing_share: { experiment: 0.9, baseline: 0 } }, {}, {}],
  });
});

test('a run whose engine reports no latency still passes', async () => {
  const cwd = withMissing(100, 0, 100, 'summary_latency_ms');
  expect((await detectDrift({ cwd, ...BOTH })).status).toBe('passed');
});

test('NFC and NFD spellings are one category, in drift and in a suite', async () => {
  const [composed, decomposed] = ['caf\u00e9', 'cafe\u0301'];
  const side = (spell: (i: number) => string) =>
    csv('place,same', 60, (i) => `${i % 2 ? spell(i) : 'bar'},${spell(i)}`);
  const cwd = scratch({
    'old.csv': side(() => composed),
    'new.csv': side((i) => (i < 50 ? decomposed : composed)),
  });
  expect((await detectDrift({ cwd, ...BOTH })).columns).toMatchObject([
    { score: 1, drifted: false, quality: { new_categories: { count: 0 } } },
    { drifted: false, quality: { constant: { experiment: true } } },
  ]);
  const inputs = ['{EXPERIMENT}.place', '{BASELINE}.place'];
  const any: [string, object] = ['greater_than', { other: -1 }];
  const tests = [
    spec('new', 'new_category_count', inputs, any),
    spec('distance', 'jensenshannon', inputs, any),
    spec('distinct', 'distinct_count', inputs.slice(0, 1), any),
  ] as never;
  const verdict = await testRun({ cwd, run: 'new.csv', baselines: ['old.csv'], tests });
  expect(verdict.tests.map(({ value }) => value)).toEqual([0, 0, 2]);
  expect(new Sample([composed, decomposed]).counts.get(decomposed)).toBe(2);
});
