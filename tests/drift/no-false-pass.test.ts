import { expect, test } from 'vitest';
import { detectDrift } from '../../src/commands/drift.js';
import { testRun } from '../../src/commands/test.js';
import { spec } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const csv = (header: string, length: number, row: (i: number) => string) =>
  `${header}\n${Array.from({ length }, (_, i) => `${row(i)}\n`).join('')}`;

/** Three columns, each of which lies wholly apart from its baseline. */
function apart() {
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
    cwd: apart(),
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
    cwd: apart(),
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

test('drift by a distance on a small window says that it may be chance', async () => {
  const cwd = scratch({ 'log.csv': csv('wait', 1600, (i) => `${i + 0.5}`) });
  const notes = async (last: number) => (await detectDrift({ cwd, run: 'log.csv', last })).notes.join();
  expect(await notes(100)).toContain('by chance');
  expect(await notes(500)).not.toContain('by chance');
});
