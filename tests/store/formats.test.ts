import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import {
  listRows,
  listStoredRuns,
  readHistory,
  showBaseline,
  testRun,
  writeReport,
} from '../../src/index.js';
import type { RunJournal } from '../../src/run/journal.js';
import { summaryOf } from '../../src/run/summary.js';
import { Journal, listJournals } from '../../src/store/journal.js';
import { Store, STORE_FORMAT } from '../../src/store/store.js';
import { ROOT } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const STORES = path.join(ROOT, 'fixtures', 'stores');

test('there is a store of the present format among the fixtures', () => {
  expect(fs.readdirSync(STORES)).toContain(`format-${STORE_FORMAT}`);
});

test('a store of format 1 opens whole', async () => {
  const cwd = scratch();
  fs.cpSync(path.join(STORES, 'format-1'), path.join(cwd, '.sumdrift'), { recursive: true });
  const options = { cwd, env: {} };

  const { runs, unfinished } = await listStoredRuns(options);
  expect(runs.map(({ name, verdict }) => [name, verdict])).toEqual([
    ['table', null],
    ['first-rejudged', null],
    ['bad', 'failed'],
    ['first', 'passed'],
  ]);
  expect(await showBaseline(options)).toMatchObject({
    baseline: ['first'],
    history: [{ rule: ['passed:2'] }, { rule: ['first'] }],
  });
  expect((await readHistory({ ...options, meta: { branch: 'main' } })).nights).toMatchObject([
    { name: 'first' },
  ]);

  // The sums are DuckDB's.
  const { rows } = await listRows({ ...options, run: 'bad' });
  const sum = (of: (row: (typeof rows)[number]) => number) => rows.reduce((total, row) => total + of(row), 0);
  expect([
    sum((row) => Number(row.summary_total_score)),
    sum((row) => [...String(row.summary_text)].length),
  ]).toEqual([166, 638]);
  expect((await listRows({ ...options, run: 'table' })).rows).toEqual([
    { id: '007', a_score: 4, city: 'Zürich' },
    { id: '7', a_score: null, city: '東京' },
  ]);

  const { file } = await writeReport({ ...options, verdict: 'bad', output: 'bad.html' });
  expect(fs.readFileSync(path.resolve(cwd, file), 'utf8')).toContain('no_quality_regression');
  expect(await testRun({ ...options, run: 'bad' })).toMatchObject({ status: 'failed', cause: 'app' });

  expect(unfinished).toMatchObject([{ name: 'stopped', running: false }]);
  const journal: RunJournal = new Journal(listJournals(new Store(path.join(cwd, '.sumdrift')))[0].folder);
  expect([0, 1, 2].map((i) => summaryOf(journal.document(i), journal.entries(i)).text)).toEqual([
    'A summary.',
    'A summary.',
    null,
  ]);
  journal.close();
});
