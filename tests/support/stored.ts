import fs from 'node:fs';
import path from 'node:path';
import { type BaselineMember, recordBaseline } from '../../src/store/baseline.js';
import { FOOTER_KEY, type RunMeta } from '../../src/store/run-meta.js';
import { runFile } from '../../src/store/runs.js';
import { Store, timedId } from '../../src/store/store.js';
import type { Verdict } from '../../src/store/verdict.js';
import { saveVerdict } from '../../src/store/verdicts.js';
import { openTable } from '../../src/table/read.js';
import { writeTable } from '../../src/table/write.js';
import { filesBelow } from './cli.js';
import { scratch } from './scratch.js';

export const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString();
export const fixed = (id: string): BaselineMember => ({ kind: 'run', id, name: id });

/** A store with a made-up past. A run's id is its name, unless `facts` gives another. */
export function storeWithPast() {
  const cwd = scratch({ 'rows.csv': 'raw_document_id,score\na,4\nb,5\n' });
  const store = new Store(path.join(cwd, '.sumdrift'));
  const verdict = (
    run: string | null,
    age: number,
    status: Verdict['status'],
    rest: Partial<Verdict> = {},
  ) => {
    const created_at = daysAgo(age);
    const id = timedId(created_at);
    const empty = { baseline: [], baseline_ids: [], doubts: [], notes: [], advice: [], tests: [] };
    saveVerdict(store, {
      format: 1,
      id,
      created_at,
      status,
      experiment: run ?? 'file',
      experiment_id: run,
      became_baseline: false,
      rows: { total: 2, unscored: 0 },
      ...empty,
      ...rest,
    });
    return id;
  };
  return {
    cwd,
    store,
    verdict,
    async run(id: string, age: number, status?: Verdict['status'], facts: Partial<RunMeta> = {}) {
      const time = daysAgo(age);
      const meta: RunMeta = {
        format: 1,
        id,
        name: id,
        sumdrift_version: '0.1.0',
        origin: 'import',
        started_at: time,
        closed_at: time,
        rows: 2,
        row_id: ['raw_document_id'],
        meta: {},
        means: {},
        ...facts,
      };
      const source = await openTable(path.join(cwd, 'rows.csv'));
      store.create();
      await writeTable(runFile(store, id), source.fields, source.batches(), {
        [FOOTER_KEY]: JSON.stringify(meta),
      });
      if (status) verdict(id, age, status);
    },
    baseline: (...members: BaselineMember[]) => recordBaseline(store, members, 'set by hand'),
    runs: () => store.list('runs', '.parquet'),
    /** The runs, verdicts and baseline settings, byte for byte. */
    contents: () =>
      Object.fromEntries(
        filesBelow(cwd)
          .map((file) => path.relative(store.folder, file))
          .filter((name) => /^(runs|verdicts|baselines|incoming)\//.test(name))
          .map((name) => [name, fs.readFileSync(path.join(store.folder, name), 'latin1')]),
      ),
  };
}
