import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import type { RunMeta } from '../store/run-meta.js';
import type { Verdict } from '../store/verdict.js';
import { readVerdict, verdictsByRun } from '../store/verdicts.js';
import type { Workspace } from './workspace.js';

/** The verdict of this id, or that on this run; with neither, the latest. */
export async function findVerdict(workspace: Workspace, reference?: string): Promise<Verdict> {
  const { store } = workspace;
  const ids = store.list('verdicts', '.json');
  let id = reference === undefined ? ids.at(-1) : ids.find((candidate) => candidate === reference);
  if (id === undefined && reference !== undefined)
    id = (await verdictsByRun(store)).get((await workspace.catalog()).findStored(reference).id)?.id;
  if (id !== undefined) return readVerdict(store, id);
  throw new InputError({
    file: shownPath(store.folder),
    problem: reference === undefined ? 'there is no verdict yet' : `${reference} has not been tested`,
    remedy: `Get one with: ${workspace.command(...(reference === undefined ? ['run'] : ['test', reference]))}`,
  });
}

/** The try that `reference` names, if it names one. A try has a result in place of a verdict. */
export async function findTry(workspace: Workspace, reference?: string): Promise<RunMeta | undefined> {
  if (reference === undefined || workspace.store.list('verdicts', '.json').includes(reference))
    return undefined;
  const run = (await workspace.catalog()).findStored(reference);
  return run.tried && run;
}
