import type { RunConfig } from '../config/run-config.js';
import { applicableRunConfig } from './conformance.js';
import { type FileOptions, type OpenRun, openRun, openRuns } from './open-run.js';
import type { Workspace } from './workspace.js';

export interface OpenedRuns {
  runs: [OpenRun, ...OpenRun[]];
  /** The one that applies to the first run. */
  runConfig: RunConfig | undefined;
}

/** Opens the named runs alike. `baseline` and the words that move stand for all of their runs. */
export async function openNamed(
  workspace: Workspace,
  references: readonly string[],
  options: FileOptions,
): Promise<OpenedRuns> {
  const [first, ...rest] = (await workspace.catalog(references)).baselines(undefined, references);
  const found = workspace.runConfig(options.runConfig);
  const context = { options, runConfig: found, notice: workspace.notice };
  const like = await openRun(first!, context);
  return {
    runs: [like, ...(await openRuns(rest, { ...context, like }))],
    runConfig: applicableRunConfig(like, found, options.runConfig !== undefined, workspace.notice),
  };
}
