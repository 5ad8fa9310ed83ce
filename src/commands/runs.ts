import { type RunList, runListOf } from '../run/list-runs.js';
import type { ListOptions } from '../workspace/history.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, listOptions } from './options.js';

/** The stored runs, newest first, and the unfinished ones. */
export async function listStoredRuns(options: ListOptions = {}): Promise<RunList> {
  checkOptions(listOptions, options);
  return runListOf(new Workspace(options), options);
}
