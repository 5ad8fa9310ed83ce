import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { detectDrift } from '../../src/commands/drift.js';
import type { DriftSettings } from '../../src/config/drift.js';
import { cli, jsonLines } from '../support/cli.js';
import { times } from '../support/drift.js';
import { scratch } from '../support/scratch.js';

const ANY_COLUMN: DriftSettings = {
  drift_share: 0,
  correction: 'holm',
  alpha: 0.01,
  exclude: ['*_latency_ms', '*_prompt_tokens', '*_total_tokens', 'status_reason', 'judge_raw_reply'],
};
const BOTH = 'drift new.jsonl --baseline old.jsonl';

function project(rows: number, row: (i: number, side: 0 | 1) => object) {
  return scratch({
    'sumdrift.json': {
      documents: 'old.jsonl',
      apps: { a: { endpoint: 'builtin', model: 'lead' } },
      drift: ANY_COLUMN,
    },
    'old.jsonl': jsonLines(times(rows, (i) => row(i, 0))),
    'new.jsonl': jsonLines(times(rows, (i) => row(i, 1))),
  });
}
const drift = (cwd: string, settings?: DriftSettings) =>
  detectDrift({ cwd, run: 'new.jsonl', baseline: 'old.jsonl', settings });

test('one column drifts the dataset, in files that have none of the excluded columns', async () => {
  const cwd = project(60, (i, side) => ({ tone_score: (i % 3) + 2 * side, b: i % 4, c: i % 5 }));
  expect((await cli(cwd, BOTH, 1)).stdout).toContain('1 of 3 columns drifted: tone_score.');
  await cli(cwd, `${BOTH} --drift-share 0.5`, 0);
  expect((await cli(cwd, `${BOTH} --exclude status_reason`, 2)).stderr).toContain(
    'no column "status_reason"',
  );
});

test('latency is left out, unless a flag asks for it', async () => {
  const cwd = project(60, (i, side) => ({ score: i % 3, summary_latency_ms: (i % 20) + 100 * side }));
  const { json } = await cli(cwd, `${BOTH} --json`, 0);
  expect(json.left_out).toEqual([{ name: 'summary_latency_ms', why: 'excluded' }]);
  await cli(cwd, `${BOTH} --columns summary_latency_ms`, 1);
  await cli(cwd, `${BOTH} --exclude=`, 1);
});

test.for([
  ['a*', ['ab', 'aba', 'a.b']],
  ['*b', ['ab', 'a.b', 'x*b']],
  ['a*b*a', ['aba']],
  ['ab*ba', []],
  ['a.*', ['a.b']],
  ['x*b', ['x*b']],
] as const)('the pattern %s leaves out %j', async ([pattern, names]) => {
  const cwd = project(4, (i) => ({ ab: i, aba: i, 'a.b': i, 'x*b': i, xyz: i }));
  expect((await drift(cwd, { exclude: [pattern] })).left_out.map(({ name }) => name)).toEqual(names);
});

test('above 1,000 rows a distance that chance explains is no drift, and a real one is', async () => {
  const random = seededRandom(1);
  // Two samples of 1,200 over 200 equally likely levels lie about 0.2 apart.
  const cwd = project(1200, (i, side) => ({ shop: `s${random.below(200)}`, wait: (i % 100) + 20 * side }));
  const { columns } = await drift(cwd);
  expect(columns).toMatchObject([
    { method: 'jensenshannon', drifted: false, significance: { method: 'chisquare', alpha: 0.01 } },
    { method: 'wasserstein', drifted: true, significance: { method: 'ks' } },
  ]);
  const { json } = await cli(cwd, `${BOTH} --no-alpha --json`, 1);
  expect(json.dataset.drifted_columns).toBe(2);
});

test('the correction covers text', async () => {
  const random = seededRandom(2);
  const text = () => times(12, () => `word${random.below(40)}`).join(' ');
  const cwd = project(60, () => Object.fromEntries(times(100, (column) => [`text${column}`, text()])));
  expect((await drift(cwd, { alpha: null })).dataset.drifted_columns).toBeGreaterThan(0);
  const { status, columns } = await drift(cwd);
  expect(status).toBe('passed');
  expect(columns.filter(({ evidence }) => evidence)).toEqual([]);
});

test('a permutation test draws enough to reach alpha after the correction', async () => {
  const others = (i: number) => Object.fromEntries(times(30, (column) => [`c${column}`, i % 3]));
  const log = times(400, (i) => ({ tag: i === 0 ? 'rare' : i < 370 ? 'ab'[i % 2] : 'a', ...others(i) }));
  const cwd = scratch({ 'log.jsonl': jsonLines(log) });
  const { columns } = await detectDrift({
    cwd,
    run: 'log.jsonl',
    last: 30,
    settings: { ...ANY_COLUMN, exclude: [] },
  });
  expect(columns[0]).toMatchObject({ method: 'TVD', drifted: true });
});

test('alpha must lie between 0 and 1', async () => {
  const cwd = project(4, (i) => ({ a: i }));
  expect((await cli(cwd, `${BOTH} --alpha 5`, 2)).stderr).toContain('--alpha');
});
