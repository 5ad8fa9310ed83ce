import { loadSuite, shippedSuite } from '../config/suite-file.js';
import type { SuiteListing } from '../report/views.js';
import { chooser, type TagFilter } from '../suite/plan.js';
import { type EditOptions, entriesOf } from '../workspace/edit-suite.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, editOptions, tagOptions } from './options.js';

export async function listSuite(
  options: Omit<EditOptions, 'dryRun'> & TagFilter = {},
): Promise<SuiteListing> {
  checkOptions(editOptions.and(tagOptions), options);
  const workspace = new Workspace(options);
  const file = workspace.suitePath(options.tests);
  const suite = file === undefined ? shippedSuite() : loadSuite(file);
  const chosen = chooser(suite, options);
  return {
    file: file === undefined ? null : suite.file.name,
    tests: entriesOf(suite, await workspace.statistics()).filter(({ spec }) => chosen(spec)),
  };
}
