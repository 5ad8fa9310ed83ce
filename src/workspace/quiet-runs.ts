import { regularRuns, type RunMeta, unfitAsBaseline } from '../store/run-meta.js';
import { verdictsByRun } from '../store/verdicts.js';
import { type OpenedRuns, openNamed } from './open-named-runs.js';
import type { FileOptions, OpenRun } from './open-run.js';
import type { Workspace } from './workspace.js';

const MAX_RUNS = 8;

function makeOf(meta: RunMeta | undefined): string {
  return [meta?.app?.fingerprint, meta?.judge?.fingerprint].join();
}

/** The named runs; by default the latest that did not fail, with the app and judge of the latest among them. */
export async function quietRuns(
  workspace: Workspace,
  named: readonly string[] | undefined,
  options: FileOptions,
): Promise<OpenedRuns> {
  if (named?.length) return openNamed(workspace, named, options);
  const verdicts = await verdictsByRun(workspace.store);
  const fit = regularRuns((await workspace.catalog()).runs).filter(
    (run) => !unfitAsBaseline(run) && (verdicts.get(run.id)?.status ?? 'passed') === 'passed',
  );
  const alike = fit.filter((run) => makeOf(run) === makeOf(fit.at(-1)) && run.rows === fit.at(-1)!.rows);
  return openNamed(
    workspace,
    alike.length > 0 ? alike.slice(-MAX_RUNS).map(({ name }) => name) : ['latest'],
    options,
  );
}

export function unlikeRuns(runs: readonly OpenRun[]): string[] {
  const alike = new Set(runs.map(({ meta }) => makeOf(meta))).size === 1;
  return alike
    ? []
    : ['These runs do not all have the same app and judge, and their differences are taken for noise.'];
}
