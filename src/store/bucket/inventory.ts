import pLimit from 'p-limit';
import { InputError } from '../../base/errors.js';
import { shownPath } from '../../base/files.js';
import { type BaselineSetting, namedIds } from '../baseline.js';
import type { RunMeta } from '../run-meta.js';
import { checkFormat, MARKER, markerSchema, parseStored, type Store, unlessRemoved } from '../store.js';
import type { VerdictSummary } from '../verdicts.js';
import type { Bucket, ListedObject } from './client.js';
import { digestOf } from './digest.js';
import { CONCURRENCY, MAX_JSON_BYTES, MAX_RUN_BYTES } from './limits.js';

/** What is copied, in the order of copying: each kind refers only to those before it. */
export const KINDS = ['runs', 'verdicts', 'baselines'] as const;
export type Kind = (typeof KINDS)[number];

/** One file, which has the same name in a store and in a bucket. */
export interface Item {
  kind: Kind;
  id: string;
}

export const extensionOf = (kind: Kind): string => (kind === 'runs' ? '.parquet' : '.json');
export const maxBytesOf = (kind: Kind): number => (kind === 'runs' ? MAX_RUN_BYTES : MAX_JSON_BYTES);
export const keyOf = ({ kind, id }: Item): string => `${kind}/${id}${extensionOf(kind)}`;
export const fileOf = (store: Store, { kind, id }: Item): string =>
  store.path(kind, `${id}${extensionOf(kind)}`);

/** Whether a part of a key is safe to use as a file's name. */
export const isId = (text: string): boolean => /^[\w-]{1,100}$/.test(text);

/**
 * The bucket's catalog has an extract of each run and verdict, so that a moving baseline can be worked out without
 * fetching runs. The names alone tell the order of the runs, and which run a verdict is on.
 */
export const CATALOG = 'catalog';
export const runEntry = ({ closed_at, id }: RunMeta): string =>
  `runs/${closed_at.replace(/\W/g, '')}.${id}.json`;
export const verdictEntry = ({ experiment_id, id }: VerdictSummary): string =>
  `verdicts/${experiment_id}.${id}.json`;

export interface Inventory extends Record<Kind, Map<string, ListedObject>> {
  hasMarker: boolean;
  catalog: Set<string>;
  /** How many objects have a name that sumdrift never writes. */
  strays: number;
}

/** What a bucket holds, by id. Listing in reverse order of copying means that a push under way shows no gap. */
export async function takeInventory(bucket: Bucket): Promise<Inventory> {
  const marker = await bucket.readUnverified(MARKER);
  if (marker !== undefined)
    await withObjectName(bucket.name(MARKER), () =>
      checkFormat(parseStored(marker, markerSchema, MARKER).format, MARKER),
    );
  let strays = 0;
  const list = async (kind: Kind): Promise<Map<string, ListedObject>> => {
    const found = new Map<string, ListedObject>();
    for (const [name, listed] of await bucket.list(kind)) {
      const id = name.slice(0, -extensionOf(kind).length);
      if (name.endsWith(extensionOf(kind)) && isId(id)) found.set(id, listed);
      else if (name !== '') strays++;
    }
    return found;
  };
  const baselines = await list('baselines');
  const catalog = new Set((await bucket.list(CATALOG)).keys());
  const verdicts = await list('verdicts');
  const runs = await list('runs');
  return { hasMarker: marker !== undefined, runs, verdicts, baselines, catalog, strays };
}

/** Runs one of the store's checks, and makes its error name the bucket's object in place of a file. */
export async function withObjectName<T>(object: string, check: () => T | Promise<T>): Promise<T> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { problem, remedy } = error.detail;
    throw new InputError({ file: object, problem, remedy: remedy.replace('the store', 'the bucket') });
  }
}

/** Works on several items at a time. After a failure no item starts, and those under way end before the throw. */
export async function inParallel<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const failures: unknown[] = [];
  await pLimit(CONCURRENCY).map(items, async (item, i) => {
    try {
      if (failures.length === 0) results[i] = await work(item);
    } catch (error) {
      failures.push(error);
    }
  });
  if (failures.length > 0) throw failures[0];
  return results;
}

/** Refuses an item that differs between the store and the bucket. An ETag that is the file's MD5 saves a request. */
export async function requireSame(
  store: Store,
  bucket: Bucket,
  inventory: Inventory,
  items: readonly Item[],
): Promise<void> {
  await inParallel(items, async (item) => {
    const file = fileOf(store, item);
    const here = await unlessRemoved(file, () => digestOf({ file }));
    const there = inventory[item.kind].get(item.id)!;
    if (!here || there.etag === here.md5) return;
    if (there.bytes !== here.bytes || (await bucket.checksum(keyOf(item))) !== here.sha256)
      throw conflict(store, bucket, item);
  });
}

export function conflict(store: Store, bucket: Bucket, item: Item): InputError {
  return new InputError({
    file: bucket.name(keyOf(item)),
    problem: `its content differs from that of ${shownPath(fileOf(store, item))}, and neither is ever overwritten`,
    remedy: 'One of them was changed or damaged. Move that one away, and repeat the command.',
  });
}

/** Refuses to pass on a baseline that names a run which the other side would lack. */
export function requireRuns(setting: BaselineSetting, file: string, has: (id: string) => boolean): void {
  for (const member of setting.members) {
    const id = namedIds(member).find((named) => !has(named));
    if (id !== undefined)
      throw new InputError({
        file,
        problem: `the baseline needs the run ${member.kind === 'run' ? `"${member.name}" (${id})` : id}, which is neither in the store nor in the bucket`,
        remedy: 'Push from a store that has it, or set another baseline and push that.',
      });
  }
}

/** What a push or pull copied, or with `dryRun` would copy. */
export interface Copied {
  items: (Item & { bytes: number })[];
  /** How many files both sides had. */
  shared: number;
  /** The baseline setting that is now current on the receiving side, if it came with this copy. */
  baseline: BaselineSetting | undefined;
}
