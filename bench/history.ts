import fs from 'node:fs';
import { newId, Store } from '../src/store/store.js';
import { listRuns, runFile, saveRun } from '../src/store/runs.js';
import { readVerdict, saveVerdict } from '../src/store/verdicts.js';
import { readTable } from '../src/table/read.js';
import { fieldsOf } from '../src/table/table.js';
import { measure, median, show, startTable, SUMDRIFT, target } from './support/measure.js';
import { project } from './support/workload.js';

const RUNS = 1000;

/** A store of many nights, each a copy of one real run and its verdict. */
export async function history(): Promise<void> {
  const folder = project(20);
  for (let i = 0; i < 2; i++) await measure([...SUMDRIFT, 'run'], folder, {}, [0, 1]);
  const store = new Store(`${folder}/.sumdrift`);
  const meta = (await listRuns(store)).at(-1)!;
  const verdict = readVerdict(store, store.list('verdicts', '.json').at(-1)!);
  const table = await readTable(runFile(store, meta.id));
  // Saving lists the store to find a free name, so each copy is made in an empty one and then moved.
  const spare = new Store(`${folder}/spare`);
  for (let i = 2; i < RUNS; i++) {
    const facts = { ...meta, id: newId(), name: `night-${i}` };
    store.index('index/runs', facts.id, await saveRun(spare, fieldsOf(table), [table], () => facts));
    fs.renameSync(runFile(spare, facts.id), runFile(store, facts.id));
    saveVerdict(store, {
      ...verdict,
      id: `${verdict.id}-${i}`,
      experiment: facts.name,
      experiment_id: facts.id,
    });
  }
  const measured = await median(5, () => measure([...SUMDRIFT, 'history'], folder));
  startTable('work', 'sumdrift', 'target')(
    '`history` over 1,000 stored runs',
    show(measured),
    target('1 s', measured.seconds < 1),
  );
}
