import { type History, historyOf, type HistoryOptions } from '../workspace/history.js';
import { Workspace } from '../workspace/workspace.js';

/** Tests and metrics night by night. */
export async function readHistory(options: HistoryOptions = {}): Promise<History> {
  return historyOf(new Workspace(options), options);
}
