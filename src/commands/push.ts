import type { SyncResult } from '../report/terminal/sync.js';
import { push } from '../store/bucket/push.js';
import { checkOptions } from './options.js';
import { sync, type SyncOptions, syncOptions } from './sync.js';

/** Copies to a bucket the runs, verdicts and baseline settings that it lacks. */
export async function pushStore(options: SyncOptions = {}): Promise<SyncResult> {
  checkOptions(syncOptions, options);
  return sync('push', options, async ({ store, notice }, bucket, inventory) => {
    if (!store.exists) notice('There is no store here yet, and so nothing to push.');
    return push(store, bucket, inventory, options.dryRun ?? false);
  });
}
