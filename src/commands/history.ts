import { type History, historyOf, type HistoryOptions, type ListOptions } from '../workspace/history.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, listOptions, schemaOf, text, texts } from './options.js';

const schema = listOptions.and(
  schemaOf<Omit<HistoryOptions, keyof ListOptions>>({ app: text, columns: texts, until: text }),
);

/** Tests and metrics night by night. */
export async function readHistory(options: HistoryOptions = {}): Promise<History> {
  checkOptions(schema, options);
  return historyOf(new Workspace(options), options);
}
