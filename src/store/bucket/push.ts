import fs from 'node:fs';
import { explainFileError } from '../../base/errors.js';
import { shownPath } from '../../base/files.js';
import { readSetting } from '../baseline.js';
import { listRuns } from '../runs.js';
import { MARKER, type Store, STORE_FORMAT, unlessRemoved } from '../store.js';
import { listVerdicts } from '../verdicts.js';
import type { Bucket } from './client.js';
import { digestOf } from './digest.js';
import {
  CATALOG,
  conflict,
  type Copied,
  fileOf,
  inParallel,
  type Inventory,
  isId,
  type Item,
  keyOf,
  maxBytesOf,
  requireRuns,
  requireSame,
  runEntry,
  verdictEntry,
} from './inventory.js';
import { checkSize } from './limits.js';

interface Outgoing extends Item {
  /** The item's entry in the bucket's catalog. */
  entry?: { name: string; value: unknown };
}

/** Copies from the store what the bucket lacks. */
export async function push(
  store: Store,
  bucket: Bucket,
  inventory: Inventory,
  dryRun: boolean,
): Promise<Copied> {
  // Read in reverse order of copying, so that a run that ends meanwhile leaves no gap.
  const settings = store
    .list('baselines', '.json')
    .filter(isId)
    .map((id): Outgoing => ({ kind: 'baselines', id }));
  const verdicts = (await listVerdicts(store)).map((value): Outgoing => ({
    kind: 'verdicts',
    id: value.id,
    entry: value.experiment_id === null ? undefined : { name: verdictEntry(value), value },
  }));
  const runs = (await listRuns(store)).map((value): Outgoing => ({
    kind: 'runs',
    id: value.id,
    entry: { name: runEntry(value), value },
  }));
  const all = [...runs, ...verdicts, ...settings];
  const isInBucket = ({ kind, id }: Item): boolean => inventory[kind].has(id);
  const shared = all.filter(isInBucket);
  await requireSame(store, bucket, inventory, shared);
  for (const { id } of settings.filter((item) => !isInBucket(item))) readSetting(store, id);

  const items: Copied['items'] = [];
  const addText = async (key: string, value: unknown): Promise<void> => {
    const content = { text: `${JSON.stringify(value)}\n` };
    if (!dryRun) await bucket.add(key, content, await digestOf(content));
  };
  const send = async ({ entry, ...item }: Outgoing): Promise<void> => {
    if (!isInBucket(item)) {
      const bytes = await unlessRemoved(fileOf(store, item), () => upload(store, bucket, item, dryRun));
      if (bytes === undefined) return;
      items.push({ ...item, bytes });
    }
    if (entry && !inventory.catalog.has(entry.name)) await addText(`${CATALOG}/${entry.name}`, entry.value);
  };
  if (!inventory.hasMarker && all.length > 0) await addText(MARKER, { format: STORE_FORMAT });
  await inParallel(runs, send);
  await inParallel(verdicts, send);

  // The latest setting goes first: an earlier one may name a run that was pruned, and must never be the current one.
  const latest = settings.pop();
  const holds = latest && [...inventory.baselines.keys()].every((id) => id < latest.id);
  const baseline = holds ? readSetting(store, latest.id) : undefined;
  if (latest && baseline) {
    const sent = new Set(items.filter(({ kind }) => kind === 'runs').map(({ id }) => id));
    requireRuns(baseline, shownPath(fileOf(store, latest)), (id) => sent.has(id) || inventory.runs.has(id));
  }
  if (latest) await send(latest);
  await inParallel(settings, send);
  return { items, shared: shared.length, baseline };
}

/** Uploads one item, and returns its size. */
async function upload(store: Store, bucket: Bucket, item: Item, dryRun: boolean): Promise<number> {
  const file = fileOf(store, item);
  try {
    const { size } = fs.statSync(file);
    checkSize(shownPath(file), size, maxBytesOf(item.kind));
    if (dryRun) return size;
    const digest = await digestOf({ file });
    // The key is also taken where another push was quicker, or the reply to an earlier attempt was lost.
    if (
      (await bucket.add(keyOf(item), { file }, digest)) ||
      (await bucket.checksum(keyOf(item))) === digest.sha256
    )
      return size;
    throw conflict(store, bucket, item);
  } catch (error) {
    throw explainFileError(error, shownPath(file));
  }
}
