import path from 'node:path';
import { expect, test } from 'vitest';
import { readInWorker } from '../../src/table/read-in-worker.js';
import { readTable } from '../../src/table/read.js';
import { buildTable } from '../../src/table/table.js';
import { writeTable } from '../../src/table/write.js';
import { detectDrift } from '../../src/commands/drift.js';
import { scratch } from '../support/scratch.js';
import { AWKWARD, columnsOf, fileWith } from './support.js';

/** Over 8 MB, nearly all of it in a column that is left out. */
function largeCsv(header: string, row: (i: number) => string) {
  return `${header},id\n${Array.from({ length: 1100 }, (_, i) => `${row(i)},${'x'.repeat(8000)}\n`).join('')}`;
}

test('a second thread reads what the first does, and passes its notices on', async () => {
  const file = path.join(scratch(), 't.csv');
  await writeTable(file, AWKWARD, [buildTable(AWKWARD)]);
  const options = { textColumns: ['id'] };
  expect(columnsOf((await readInWorker(file, options))!)).toEqual(columnsOf(await readTable(file, options)));

  const notices: string[] = [];
  await readInWorker(fileWith('t.csv', ',a\n0,5\n1,6\n'), { notice: (text) => notices.push(text) });
  expect(notices).toEqual([expect.stringContaining('skipped column 1, a row index')]);
});

test('the baseline of a large CSV file takes the spelling of its columns', async () => {
  const cwd = scratch({
    'new.csv': largeCsv('wait_ms,region', (i) => `${i % 50},${i % 4 ? 'eu' : ''}`),
    'old.csv': `Wait MS,Region\n${Array.from({ length: 100 }, (_, i) => `${i % 50},eu\n`).join('')}`,
  });
  expect(await detectDrift({ cwd, run: 'new.csv', baseline: 'old.csv' })).toMatchObject({
    rows: { experiment: 1100, baseline: 100 },
    columns: [
      { name: 'wait_ms', score: 1, drifted: false },
      { name: 'region', quality: { missing: { experiment: 275, baseline: 0 } } },
    ],
  });
});

test('a fault far down a large CSV file is named, before any of its baseline', async () => {
  const cwd = scratch({ 'new.csv': largeCsv('a', (i) => (i === 1000 ? '1,2' : '1')), 'old.csv': 'a\n"' });
  await expect(detectDrift({ cwd, run: 'new.csv', baseline: 'old.csv' })).rejects.toThrow(
    /new\.csv.*line 1002: the row has 3 cells/,
  );
});
