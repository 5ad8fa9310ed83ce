import type * as z from 'zod';
import { functionApp } from '../apps/function.js';
import { InputError } from '../base/errors.js';
import { countCovered, type CoveredDocuments, coveredDocuments } from '../baseline/covered-documents.js';
import { extend as extendRun, type Extension, planExtension } from '../baseline/extend.js';
import { namesake } from '../baseline/same-setup.js';
import type { ExtendedBaseline } from '../report/views.js';
import { callingOf } from '../run/engines/engine.js';
import { planJob } from '../run/job.js';
import { totalUsage } from '../run/ledger.js';
import type { RunMeta } from '../store/run-meta.js';
import { Workspace } from '../workspace/workspace.js';
import { baselineView } from './baseline.js';
import {
  appFunction,
  boolean,
  callingOptions,
  checkOptions,
  extend,
  givenDocuments,
  integer,
  workspaceOptions,
} from './options.js';

const schema = extend(workspaceOptions.and(callingOptions), {
  /** Give the documents to each of the baseline's runs, for more power. Default: to its last. */
  everyRun: boolean.optional(),
  /** Check everything and count the documents, with no call. */
  dryRun: boolean.optional(),
  /** The function that made the baseline, where one did. */
  app: appFunction.optional(),
  /** In place of the config's documents. */
  documents: givenDocuments.optional(),
  /** Seeds the builtin summarizers. */
  seed: integer.optional(),
});
export type ExtendBaselineOptions = z.infer<typeof schema>;

/** Has the baseline's own app and judge do the documents that are new or edited, and adds them to the baseline. */
export async function extendBaseline(options: ExtendBaselineOptions = {}): Promise<ExtendedBaseline> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  const calling = callingOf(options);
  let { today, extensions } = await plan(workspace, options);
  const wanted = extensions.reduce((sum, { ids }) => sum + ids.size, 0);
  const additions: RunMeta[] = [];
  // Each extension changes the baseline, so the next is planned anew.
  for (let last = Infinity; !options.dryRun;) {
    const next = extensions.findLast(({ at }) => at < last);
    if (!next) break;
    additions.push(await extendRun(workspace, today, next, calling));
    last = options.everyRun ? next.at : 0;
    ({ today, extensions } = await plan(workspace, options));
  }
  return {
    ...(await baselineView(workspace)),
    documents: countCovered(today),
    extended: wanted,
    dry_run: options.dryRun === true,
    usage: additions.length > 0 ? totalUsage(additions.map(({ usage }) => usage!)) : undefined,
  };
}

async function plan(
  workspace: Workspace,
  { app: given, documents, seed, batch, everyRun }: ExtendBaselineOptions,
): Promise<{ today: CoveredDocuments; extensions: Extension[] }> {
  const project = workspace.requireProject();
  const catalog = await workspace.catalog();
  const runs = catalog.baselines(undefined);
  if (runs.length === 0)
    throw new InputError({
      problem: 'there is no baseline to extend',
      remedy: `Make one with: ${workspace.command('run')}`,
    });
  const app = given && functionApp(given, project);
  const job = await planJob(workspace, { documents, app: app ?? namesake(workspace, runs.at(-1)!.stored) });
  const today = await coveredDocuments(workspace, job, runs);
  const lacking = everyRun
    ? today.runs.map(({ same }, at) => ({ at, ids: new Set(today.ids.filter((id) => !same.has(id))) }))
    : [{ at: runs.length - 1, ids: new Set(today.uncovered) }];
  const extensions: Extension[] = [];
  for (const part of lacking.filter(({ ids }) => ids.size > 0)) {
    if (catalog.baselineMoves())
      throw new InputError({
        problem: 'this baseline moves with each new run, and takes up new documents by itself',
        remedy: 'To start it afresh from a run that has them: sumdrift baseline set passed:K --from RUN',
      });
    const spec = { app, documents, batch, seed: seed === undefined ? undefined : seed + part.at };
    extensions.push(await planExtension(workspace, runs[part.at]!.stored!, part, spec));
  }
  return { today, extensions };
}
