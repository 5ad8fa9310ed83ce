import type * as z from 'zod';
import type { Config } from '../../config/schema.js';
import {
  type BaselineMember,
  type BaselineSetting,
  namedIds,
  neededIds,
  resolveMoving,
  type Standing,
  startOf,
} from '../baseline.js';
import { regularRuns, runMetaSchema } from '../run-meta.js';
import { listRuns, oldestFirst } from '../runs.js';
import { parseStored, type Store } from '../store.js';
import { listVerdicts, passedRuns, verdictSummarySchema } from '../verdicts.js';
import type { Bucket } from './client.js';
import { CATALOG, inParallel, type Inventory, withObjectName } from './inventory.js';
import { CONCURRENCY } from './limits.js';

/**
 * The ids of the bucket's runs and verdicts that the next run needs: those of the baseline, and the latest regular
 * run, which alerts need to detect a recovery. This reads the catalog from the latest run back, and no further than it must.
 */
export async function forNextRun(
  store: Store,
  bucket: Bucket,
  inventory: Inventory,
  setting: BaselineSetting | undefined,
  anchor: Config['anchor'],
): Promise<{ runs: string[]; verdicts: string[] }> {
  const members = setting?.members ?? [];
  // An anchor can lie any way back.
  const anchored =
    typeof anchor === 'string' || (anchor === true && members.some(({ kind }) => kind !== 'run'));
  const read = async <T>(name: string, schema: z.ZodType<T>): Promise<T> => {
    const key = `${CATALOG}/${name}`;
    const text = await bucket.read(key);
    return withObjectName(bucket.name(key), () => parseStored(text, schema, key));
  };
  const runs = new Map((await listRuns(store)).map((run) => [run.id, run]));
  const verdicts = new Map((await listVerdicts(store)).map((verdict) => [verdict.id, verdict]));
  const held = new Set(runs.keys());
  const unread = entriesOf(inventory, 'runs');
  const verdictEntries = entriesOf(inventory, 'verdicts');
  const byVerdicts = members.some(({ kind }) => kind === 'passed');

  let standing: Standing;
  for (let step = CONCURRENCY; ; step *= 2) {
    const batch = await inParallel(
      unread.splice(-step),
      async ({ id, name }) => runs.get(id) ?? read(name, runMetaSchema),
    );
    for (const run of batch) runs.set(run.id, run);
    const lacking = verdictEntries.filter(
      ({ namePrefix, id }) => byVerdicts && runs.has(namePrefix) && !verdicts.has(id),
    );
    await inParallel(lacking, async ({ id, name }) =>
      verdicts.set(id, await read(name, verdictSummarySchema)),
    );
    const horizon = unread.length > 0 ? batch[0]!.closed_at : '';
    standing = {
      runs: [...runs.values()].filter((run) => run.closed_at >= horizon).sort(oldestFirst),
      passed: passedRuns([...verdicts.values()].sort((a, b) => (a.id < b.id ? -1 : 1))),
    };
    if (unread.length === 0 || (!anchored && isSettled(members, standing))) break;
  }

  const needed = new Set(members.flatMap((member) => neededIds(member, standing)));
  for (const { id } of regularRuns(standing.runs).slice(-1)) needed.add(id);
  const fixed =
    anchored &&
    (anchor === true
      ? startOf(setting!, standing)
      : standing.runs.findLast(({ name, id }) => name === anchor || id.startsWith(anchor)));
  if (fixed) needed.add(fixed.id);
  for (const { id, recheck } of standing.runs) if (recheck && needed.has(recheck.for)) needed.add(id);
  // Without the run that superseded it, a run would count as a regular run again.
  for (const { id, supersedes } of standing.runs)
    if (supersedes?.some((other) => held.has(other) || needed.has(other))) needed.add(id);
  return {
    runs: [...needed].filter((id) => inventory.runs.has(id)),
    verdicts: verdictEntries
      .filter(({ namePrefix }) => needed.has(namePrefix) || held.has(namePrefix))
      .map(({ id }) => id),
  };
}

/** Whether no run older than these can change what is needed. */
function isSettled(members: readonly BaselineMember[], standing: Standing): boolean {
  const isFull = (member: BaselineMember): boolean =>
    member.kind === 'run' ||
    standing.runs.some(({ id }) => namedIds(member).includes(id)) ||
    resolveMoving(member, standing).length === (member.kind === 'passed' ? member.count : 1);
  return regularRuns(standing.runs).length > 0 && members.every(isFull);
}

/** The entries whose object is there, sorted. `namePrefix` is when a run closed, or the run that a verdict is on. */
function entriesOf(
  inventory: Inventory,
  kind: 'runs' | 'verdicts',
): { name: string; namePrefix: string; id: string }[] {
  return [...inventory.catalog].sort().flatMap((name) => {
    const [, folder, namePrefix = '', id = ''] = /^(\w+)\/([\w-]+)\.([\w-]+)\.json$/.exec(name) ?? [];
    return folder === kind && inventory[kind].has(id) ? [{ name, namePrefix, id }] : [];
  });
}
