import fs from 'node:fs';
import path from 'node:path';
import { explainFileError, InputError } from '../../base/errors.js';
import { pendingFile, shownPath } from '../../base/files.js';
import type { Config } from '../../config/schema.js';
import { openTable } from '../../table/read.js';
import { type BaselineSetting, currentBaseline, settingSchema } from '../baseline.js';
import { withLock } from '../lock.js';
import { metaOf } from '../runs.js';
import { parseStored, readJson, type Store } from '../store.js';
import { verdictSchema } from '../verdict.js';
import type { Bucket } from './client.js';
import {
  type Copied,
  extensionOf,
  fileOf,
  inParallel,
  type Inventory,
  type Item,
  keyOf,
  type Kind,
  KINDS,
  maxBytesOf,
  requireRuns,
  requireSame,
  withObjectName,
} from './inventory.js';
import { checkSize } from './limits.js';
import { forNextRun } from './next-run.js';

interface PullSettings {
  dryRun: boolean;
  /** Pull only what the next run needs. */
  baselineOnly: boolean;
  anchor: Config['anchor'];
}

/** Copies from the bucket what the store lacks. */
export async function pull(
  store: Store,
  bucket: Bucket,
  inventory: Inventory,
  settings: PullSettings,
): Promise<Copied> {
  if (settings.dryRun) return copy(store, bucket, inventory, settings);
  store.create();
  // A pull has its own lock: the lock on runs would keep a run from being stored for as long as a download takes.
  return withLock(store.path('locks', 'pull'), async () => {
    try {
      return await copy(store, bucket, inventory, settings);
    } finally {
      fs.rmSync(store.path('incoming'), { recursive: true, force: true });
    }
  });
}

async function copy(
  store: Store,
  bucket: Bucket,
  inventory: Inventory,
  { dryRun, baselineOnly, anchor }: PullSettings,
): Promise<Copied> {
  const held = new Set(
    KINDS.flatMap((kind) => store.list(kind, extensionOf(kind)).map((id) => keyOf({ kind, id }))),
  );
  const latest = [...inventory.baselines.keys()].sort().at(-1);
  let baseline: BaselineSetting | undefined;
  if (latest !== undefined && store.list('baselines', '.json').every((id) => id < latest)) {
    const key = keyOf({ kind: 'baselines', id: latest });
    const text = await bucket.read(key);
    baseline = await withObjectName(bucket.name(key), () => parseStored(text, settingSchema, key));
  }
  const ids = baselineOnly
    ? {
        ...(await forNextRun(store, bucket, inventory, baseline ?? currentBaseline(store), anchor)),
        baselines: latest === undefined ? [] : [latest],
      }
    : undefined;
  const wanted = KINDS.flatMap((kind) =>
    [...(ids?.[kind] ?? inventory[kind].keys())].sort().map((id) => ({ kind, id })),
  );
  const shared = wanted.filter((item) => held.has(keyOf(item)));
  await requireSame(store, bucket, inventory, shared);

  const items = wanted
    .filter((item) => !held.has(keyOf(item)))
    .map((item) => ({ ...item, bytes: inventory[item.kind].get(item.id)!.bytes }));
  for (const item of items) checkSize(bucket.name(keyOf(item)), item.bytes, maxBytesOf(item.kind));
  const only = (kind: Kind): Item[] => items.filter((item) => item.kind === kind);
  const fetch = async (some: Item[]): Promise<void> => {
    if (!dryRun) await inParallel(some, (item) => download(store, bucket, item));
  };
  await fetch(only('runs'));
  await fetch(only('verdicts'));
  if (baseline)
    requireRuns(
      baseline,
      bucket.name(),
      (id) => inventory.runs.has(id) || held.has(keyOf({ kind: 'runs', id })),
    );
  // The latest setting comes first: an earlier one may name a run that is gone, and must never be the current one.
  await fetch(only('baselines').slice(-1));
  await fetch(only('baselines').slice(0, -1));
  return { items, shared: shared.length, baseline };
}

/** An object enters the store only once it matches its checksum, and reads as what its name says. */
async function download(store: Store, bucket: Bucket, item: Item): Promise<void> {
  const [key, file] = [keyOf(item), fileOf(store, item)];
  const incoming = store.path('incoming', key);
  try {
    fs.mkdirSync(path.dirname(incoming), { recursive: true });
    await bucket.download(key, incoming, maxBytesOf(item.kind));
    await withObjectName(bucket.name(key), () => check(item, incoming));
    const enter = async (): Promise<void> => {
      if (fs.existsSync(file)) return;
      const pending = pendingFile(file);
      await fs.promises.rename(incoming, pending.temporary);
      pending.commit();
    };
    // The lock is needed because storing a run deletes the temporary files in that folder.
    await (item.kind === 'runs' ? withLock(store.path('locks', 'runs'), enter) : enter());
  } catch (error) {
    throw explainFileError(error, shownPath(file));
  }
}

async function check({ kind, id }: Item, file: string): Promise<void> {
  if (kind === 'baselines') return void readJson(file, settingSchema);
  const found = kind === 'runs' ? metaOf(await openTable(file), file) : readJson(file, verdictSchema);
  if (found?.id !== id)
    throw new InputError({
      problem: 'this object is not what its name says',
      remedy: 'Move it out of the bucket.',
    });
}
