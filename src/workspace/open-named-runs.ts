import { InputError } from '../base/errors.js';
import type { RunConfig } from '../config/run-config.js';
import { declarationsOf } from './check-columns.js';
import type { DirectionOptions } from './directions.js';
import { evidentId } from './evident-id.js';
import {
  type FileOptions,
  openBeside,
  type OpenContext,
  type OpenRun,
  openRun,
  openRuns,
} from './open-run.js';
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
  const context = { options, runConfig: found, workspace };
  const like = await openRun(first!, context);
  const runs: OpenedRuns['runs'] = [like, ...(await openRuns(rest, { ...context, like }))];
  if (like.meta?.row_id_guessed && !options.rowId?.length && like.rowId.join() === like.meta.row_id.join()) {
    // The guess was made from one table alone, and holds only if the others bear it out.
    const { rowId = [] } = await evidentId(runs.map((run) => ({ ...run, rowId: [] })));
    for (const run of runs) run.rowId = rowId;
  }
  return {
    runs,
    runConfig: declarationsOf(like, found, options, workspace.notice),
  };
}

export interface OpenedRun {
  run: OpenRun;
  runConfig: RunConfig | undefined;
  /** Opens the named runs, or else the store's baseline, to be held against this one. */
  against: (references?: readonly string[]) => Promise<OpenRun[]>;
}

export async function openOne(
  workspace: Workspace,
  reference: string | undefined,
  options: FileOptions & DirectionOptions,
  { knownIdsOnly }: Pick<OpenContext, 'knownIdsOnly'> = {},
): Promise<OpenedRun> {
  const found = workspace.runConfig(options.runConfig);
  const context = { options, runConfig: found, knownIdsOnly, workspace };
  const run = await openRun((await workspace.catalog()).find(reference ?? 'latest'), context);
  return {
    run,
    runConfig: declarationsOf(run, found, options, workspace.notice),
    against: async (references) =>
      openRuns((await workspace.catalog(references)).baselines(run.stored, references), {
        ...context,
        like: run,
      }),
  };
}

export function noBaseline(run: OpenRun): InputError {
  return new InputError({
    problem: `there is no baseline to hold ${run.name} against`,
    remedy: 'Name one with --baseline.',
  });
}

/** The experiment and its baseline runs. Where one of these is the experiment's own file, it is the same object. */
export async function openSides(
  workspace: Workspace,
  reference: string,
  references: readonly string[],
  options: FileOptions,
): Promise<{ run: OpenRun; others: OpenRun[] }> {
  const catalog = await workspace.catalog(references);
  const location = catalog.find(reference);
  const locations = catalog.baselines(location.stored, references);
  const context = {
    options,
    runConfig: workspace.runConfig(options.runConfig),
    workspace,
    keep: true,
    knownIdsOnly: true,
  };
  const apart = locations.filter(({ file }) => file !== location.file);
  const [run, opened] = await openBeside(location, context, (like) => openRuns(apart, { ...context, like }));
  return { run, others: locations.map((other) => opened[apart.indexOf(other)] ?? run) };
}
