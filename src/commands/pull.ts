import type * as z from 'zod';
import type { SyncResult } from '../report/terminal/sync.js';
import { type Copied, KINDS } from '../store/bucket/inventory.js';
import { pull } from '../store/bucket/pull.js';
import { listRuns, withDistinctNames } from '../store/runs.js';
import { boolean, checkOptions, extend } from './options.js';
import { sync, syncOptions } from './sync.js';

const NOTHING: Copied = { items: [], shared: 0, baseline: undefined };

const schema = extend(syncOptions, {
  /** Only what the next run needs: the baseline and the latest run, with their verdicts. */
  baseline: boolean.optional(),
});
export type PullOptions = z.infer<typeof schema>;

/** Copies from a bucket the runs, verdicts and baseline settings that the store lacks. */
export async function pullStore(options: PullOptions = {}): Promise<SyncResult> {
  checkOptions(schema, options);
  return sync('pull', options, async ({ store, project, notice }, bucket, inventory) => {
    if (KINDS.every((kind) => inventory[kind].size === 0)) {
      notice(`Nothing has been pushed to ${bucket.name()} yet.`);
      return NOTHING;
    }
    if (inventory.baselines.size === 0) notice(`${bucket.name()} has no baseline yet.`);
    const { dryRun = false, baseline: baselineOnly = false } = options;
    const copied = await pull(store, bucket, inventory, {
      dryRun,
      baselineOnly,
      anchor: project?.config.anchor,
    });
    const runs = await listRuns(store);
    const pulled = new Set(copied.items.map(({ id }) => id));
    const names = new Set(runs.filter(({ id }) => pulled.has(id)).map(({ name }) => name));
    withDistinctNames(runs).forEach(({ name }, i) => {
      const given = runs[i]!.name;
      if (name !== given && names.has(given))
        notice(`Several runs are named ${given}. The latest keeps the name, and an earlier one is ${name}.`);
    });
    return copied;
  });
}
