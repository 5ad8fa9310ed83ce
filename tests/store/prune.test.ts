import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import type { BaselineMember } from '../../src/store/baseline.js';
import { Journal, type JournalHeader } from '../../src/store/journal.js';
import { withLock } from '../../src/store/lock.js';
import { runFile } from '../../src/store/runs.js';
import { Store } from '../../src/store/store.js';
import { showBaseline } from '../../src/commands/baseline.js';
import { setBaseline } from '../../src/commands/baseline-set.js';
import { readHistory } from '../../src/commands/history.js';
import { pruneStore } from '../../src/commands/prune.js';
import { daysAgo, fixed, storeWithPast } from '../support/stored.js';

/** Six nights, each named by its age in days. d50, d40 and d20 passed. */
async function sixNights() {
  const past = storeWithPast();
  for (const age of [60, 50, 40, 30, 20, 10])
    await past.run(`d${age}`, age, [50, 40, 20].includes(age) ? 'passed' : 'failed');
  return past;
}

/** Gives the journal back open, as a live process has it. */
function startJournal(store: Store, id: string, age: number, rest: Partial<JournalHeader> = {}) {
  const journal = new Journal(store.path('journals', id));
  const judge = {
    endpoint: 'e',
    model: 'm',
    fingerprint: 'f',
    reported_models: [],
    rubric_fingerprint: 'r',
    per_metric: false,
    samples: 1,
  };
  journal.writeHeader({
    format: 1,
    id,
    name: id,
    started_at: daysAgo(age),
    row_id: [],
    meta: {},
    judge,
    documents: { source: 's', fingerprint: 'f' },
    seed: 1,
    extra_fields: [],
    ...rest,
  });
  const then = new Date(daysAgo(age));
  fs.utimesSync(store.path('journals', id, 'calls.jsonl'), then, then);
  onTestFinished(() => journal.close());
  return journal;
}

test.each([
  [{ olderThan: '35d' }, ['d10', 'd20', 'd30']],
  [{ keep: 2 }, ['d10', 'd20']],
  [{ olderThan: '5w', keep: 1 }, ['d10', 'd20', 'd30']],
  [{ olderThan: '1h', keep: 2 }, ['d10', 'd20']],
  [{ keep: 7 }, ['d10', 'd20', 'd30', 'd40', 'd50', 'd60']],
])('%o leaves %o, with their verdicts and index entries', async (rule, left) => {
  const { cwd, store, runs, contents } = await sixNights();
  const before = contents();
  const planned = await pruneStore({ cwd, ...rule, dryRun: true });
  expect(contents()).toEqual(before);
  expect(await pruneStore({ cwd, ...rule })).toEqual({ ...planned, dry_run: false });
  expect([runs(), store.list('index/runs', '.json')]).toEqual([left, left]);
  expect([store.list('verdicts').length, store.list('index/verdicts').length]).toEqual([
    left.length,
    left.length,
  ]);
  expect(planned.bytes).toBe(
    Object.values(before).join('').length - Object.values(contents()).join('').length,
  );
});

test.each<[BaselineMember, string[]]>([
  [fixed('d60'), ['d60']],
  [{ kind: 'previous', back: 2 }, ['d10', 'd20', 'd30']],
  [{ kind: 'passed', count: 2 }, ['d20', 'd40']],
  [{ kind: 'passed', count: 1, from: ['d60'] }, ['d20', 'd60']],
])('the baseline %o is the same afterwards', async (member, left) => {
  const { cwd, runs, baseline } = await sixNights();
  await baseline(fixed('d50'));
  await baseline(member);
  const before = await showBaseline({ cwd });
  const { spared } = await pruneStore({ cwd, olderThan: '1d' });
  expect([runs(), spared.map(({ id }) => id).sort()]).toEqual([left, left]);
  expect(await showBaseline({ cwd })).toEqual(before);
  await expect(baseline(fixed('d50'))).rejects.toThrow(/no longer in the store/);
});

test('by-products are not counted, and stay with a run that they belong to', async () => {
  const { cwd, store, run, runs, baseline, verdict } = await sixNights();
  await run('check', 59, undefined, { rejudged: { of: 'x', for: 'd60' } });
  await run('retry', 58, undefined, { supersedes: ['d60'] });
  await run('stale', 49, undefined, { rejudged: { of: 'd60', for: 'd50' } });
  await run('shard', 5, undefined, { shard: { index: 1, count: 2, of: 'f' } });
  const [old, recent] = [verdict(null, 40, 'passed'), verdict(null, 1, 'passed')];
  await baseline(fixed('d60'));
  await pruneStore({ cwd, keep: 1 });
  expect(runs()).toEqual(['check', 'd10', 'd60', 'retry', 'shard']);
  expect([old, recent].map((id) => store.list('verdicts', '.json').includes(id))).toEqual([false, true]);
});

test('only an abandoned journal goes, and the others keep what they were started against', async () => {
  const { cwd, store, runs, baseline } = await sixNights();
  store.write('baselines', '0', { set_at: daysAgo(45), reason: 'set by hand', members: [fixed('d50')] });
  await baseline(fixed('d10'));
  startJournal(store, 'abandoned', 9, { testing: { baselines: ['d30'] } }).close();
  startJournal(store, 'live', 8);
  startJournal(store, 'recent', 1, { testing: { baselines: ['d60'] } }).close();
  const resumed = startJournal(store, 'resumed', 35, { testing: { baselines: ['passed:1'] } });
  resumed.append(0, {});
  resumed.close();
  const { journals, spared } = await pruneStore({ cwd, olderThan: '5d' });
  expect([journals.map(({ id }) => id), store.list('journals')]).toEqual([
    ['abandoned'],
    ['live', 'recent', 'resumed'],
  ]);
  expect(Object.fromEntries(spared.map(({ id, reason }) => [id, reason]))).toEqual({
    live: 'a live process has it',
    d10: 'it is the baseline',
    d20: 'the unfinished run resumed would be resumed against it',
    d40: 'the unfinished run resumed was started against it',
    d50: 'the unfinished run live was started against it',
    d60: 'the unfinished run recent was started against it',
  });
  expect(runs()).not.toContain('d30');
});

test('a reader passes over files that go between its listing and its reading', async () => {
  const { cwd, store } = await sixNights();
  const listed = new Map<string, string[]>([
    ['runs', store.list('runs', '.parquet')],
    ['verdicts', store.list('verdicts', '.json')],
  ]);
  await pruneStore({ cwd, keep: 1 });
  const list = vi.spyOn(Store.prototype, 'list').mockImplementation((area) => listed.get(area) ?? []);
  onTestFinished(() => list.mockRestore());
  expect((await readHistory({ cwd })).nights).toMatchObject([{ name: 'd10', verdict: { status: 'failed' } }]);
});

test('a rule that is missing or unclear is refused, and no store is made', async () => {
  const { cwd, store } = storeWithPast();
  for (const rule of [{}, { keep: 0 }, { olderThan: '30' }, { olderThan: '6m' }, { olderThan: '-1d' }])
    await expect(pruneStore({ cwd, ...rule })).rejects.toThrow(InputError);
  expect((await pruneStore({ cwd, keep: 1 })).kept).toBe(0);
  expect(fs.existsSync(store.folder)).toBe(false);
});

test('a run that is being pruned does not become the baseline meanwhile', async () => {
  const past = await sixNights();
  const { store } = past;
  let outcome!: Promise<unknown>;
  await withLock(store.path('locks', 'runs'), async () => {
    outcome = setBaseline({ cwd: past.cwd, runs: ['d60'] }).catch((error) => error);
    await sleep(300);
    for (const id of store.list('runs', '.parquet')) fs.rmSync(runFile(store, id));
  });
  expect(await outcome).toBeInstanceOf(InputError);
  expect(store.list('baselines')).toEqual([]);
});
