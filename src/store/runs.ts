import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { packageVersion } from '../base/package.js';
import { type Field, isNumeric } from '../table/column.js';
import type { TableSource } from '../table/options.js';
import type { Table } from '../table/table.js';
import { withLock } from './lock.js';
import { FOOTER_KEY, type RunMeta, runMetaSchema } from './run-meta.js';
import { checkFormat, parseStored, type Store, STORE_FORMAT, timestamp, unlessRemoved } from './store.js';

const RESERVED_NAME = /^(?:baseline|passed:\d+|(?:latest|previous)(?:~\d+)?)$/;
const MAX_NAME_LENGTH = 200;

export function runFile(store: Store, id: string): string {
  return store.path('runs', `${id}.parquet`);
}

/** The metadata in a file's footer, if sumdrift wrote it. */
export function metaOf(source: TableSource, file: string): RunMeta | undefined {
  const text = source.metadata[FOOTER_KEY];
  if (text === undefined) return undefined;
  checkFormat(parseStored(text, z.object({ format: z.int() }), file).format, file);
  return parseStored(text, runMetaSchema, file);
}

/** Oldest first. */
export async function listRuns(store: Store): Promise<RunMeta[]> {
  const runs: RunMeta[] = [];
  for (const id of store.list('runs', '.parquet')) {
    const run = await unlessRemoved(runFile(store, id), () =>
      store.indexed('index/runs', id, runMetaSchema, () => readMeta(store, id)),
    );
    if (run) runs.push(run);
  }
  return runs.sort(oldestFirst);
}

export function oldestFirst(a: RunMeta, b: RunMeta): number {
  return `${a.closed_at}${a.id}` < `${b.closed_at}${b.id}` ? -1 : 1;
}

/** Runs from two machines can share a name. The latest keeps it, and the others are called `name@id`. */
export function withDistinctNames(runs: readonly RunMeta[]): RunMeta[] {
  const latest = new Map(runs.map((run) => [run.name, run]));
  return runs.map((run) => (latest.get(run.name) === run ? run : { ...run, name: `${run.name}@${run.id}` }));
}

async function readMeta(store: Store, id: string): Promise<RunMeta> {
  const file = runFile(store, id);
  // Loaded here, since a listing from the index needs no Arrow.
  const { openTable } = await import('../table/read.js');
  const meta = metaOf(await openTable(file), file);
  if (meta?.id === id) return meta;
  throw new InputError({
    file: shownPath(file),
    problem: 'this file was not put here by sumdrift',
    remedy: 'Move it out of the store, and bring it in with "sumdrift import".',
  });
}

/** "basic-20261220-013819". */
export function defaultRunName(app: string | undefined, time: string): string {
  return `${app ?? 'judged'}-${time.slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}`;
}

/** Refuses a name that is taken or that could not be told from another way of naming a run. */
export async function checkRunName(store: Store, name: string): Promise<void> {
  const refuse = (problem: string): never => {
    throw new InputError({ place: '--name', problem, remedy: 'Choose another name.' });
  };
  if (!name.trim() || name.length > MAX_NAME_LENGTH || /\p{Cc}/u.test(name)) {
    refuse(`a name is 1 to ${MAX_NAME_LENGTH} characters on one line`);
  }
  if (RESERVED_NAME.test(name)) refuse(`"${name}" already has a meaning wherever a run is named`);
  if ((await listRuns(store)).some((run) => run.name === name))
    refuse(`a run named "${name}" exists, and runs are never overwritten`);
}

/** What the maker of a run knows about it; the store adds the rest. */
export type RunFacts = Omit<RunMeta, 'format' | 'sumdrift_version' | 'closed_at' | 'rows' | 'means'>;

/** `facts` is called again after the last batch. A name that is taken by now gets a number. */
export async function saveRun(
  store: Store,
  fields: readonly Field[],
  batches: AsyncIterable<Table> | Iterable<Table>,
  facts: () => RunFacts,
): Promise<RunMeta> {
  const { writeTable } = await import('../table/write.js');
  const { numbersOf } = await import('../table/table.js');
  store.create();
  return withLock(store.path('locks', 'runs'), async () => {
    removePartialRuns(store);
    const taken = new Set((await listRuns(store)).map((run) => run.name));
    const { id, name: wanted } = facts();
    let name = wanted;
    for (let n = 2; taken.has(name) || RESERVED_NAME.test(name); n++) name = `${wanted}-${n}`;

    const totals = fields
      .filter(({ type }) => isNumeric(type))
      .map((field) => ({ name: field.name, sum: 0, count: 0 }));
    let rows = 0;
    async function* tallied(): AsyncIterable<Table> {
      for await (const batch of batches) {
        rows += batch.numRows;
        for (const total of totals) {
          const values = numbersOf(batch, total.name).filter(Number.isFinite);
          total.sum += values.reduce((sum, value) => sum + value, 0);
          total.count += values.length;
        }
        yield batch;
      }
    }
    let meta!: RunMeta;
    await writeTable(runFile(store, id), fields, tallied(), () => {
      const means = Object.fromEntries(
        totals.map(({ name, sum, count }) => [name, Number.isFinite(sum / count) ? sum / count : null]),
      );
      meta = runMetaSchema.parse({
        ...facts(),
        format: STORE_FORMAT,
        sumdrift_version: packageVersion(),
        name,
        closed_at: timestamp(),
        rows,
        means,
      });
      return { [FOOTER_KEY]: JSON.stringify(meta) };
    });
    store.index('index/runs', id, meta);
    return meta;
  });
}

/** Removes the half-written runs of a process that was killed. Under the lock no other is being written. */
function removePartialRuns(store: Store): void {
  const folder = store.path('runs');
  if (!fs.existsSync(folder)) return;
  for (const name of fs.readdirSync(folder))
    if (/^\.\w+\.tmp$/.test(name)) fs.rmSync(path.join(folder, name), { force: true });
}
