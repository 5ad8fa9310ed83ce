import path from 'node:path';
import type * as z from 'zod';
import type { RunMeta } from '../store/run-meta.js';
import { checkRunName, saveRun } from '../store/runs.js';
import { newId, timestamp } from '../store/store.js';
import { applicableRunConfig, checkRun } from '../workspace/check-columns.js';
import { givenDirections } from '../workspace/directions.js';
import { evidentId } from '../workspace/evident-id.js';
import { loadFrame, openRun } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, directionShape, extend, readOptions, text, textByName } from './options.js';

const schema = extend(readOptions, {
  file: text,
  /** Default: the name of an exported run, or of the file. */
  name: text.optional(),
  meta: textByName.optional(),
  ...directionShape,
});
export type ImportOptions = z.infer<typeof schema>;

/** Copies a table into the store as a run. One that sumdrift exported keeps its metadata. */
export async function importRun(options: ImportOptions): Promise<RunMeta> {
  checkOptions(schema, options);
  const workspace = new Workspace(options);
  const { store, notice } = workspace;
  if (options.name !== undefined) await checkRunName(store, options.name);
  const found = workspace.runConfig(options.runConfig);
  const run = await openRun(
    { name: options.file, file: workspace.resolve(options.file) },
    { options, runConfig: found, knownIdsOnly: true, workspace },
  );
  const runConfig = applicableRunConfig(run, found, options, notice);
  if (runConfig) await checkRun(run, runConfig);
  await loadFrame(run, []);
  const directions = { ...run.meta?.greater_is_better, ...givenDirections(options, [run]) };
  const guess = run.rowId.length === 0 ? await evidentId([run], Object.keys(directions)) : undefined;
  guess?.notes.forEach(notice);
  if (guess && !guess.rowId)
    notice(
      `${run.name} has no id column, so it serves only for tests that pair no rows. Name one with --row-id.`,
    );
  const facts = {
    origin: 'import' as const,
    started_at: timestamp(),
    ...run.meta,
    id: newId(),
    name: options.name ?? run.meta?.name ?? path.parse(options.file).name,
    row_id: [...(guess?.rowId ?? run.rowId)],
    row_id_guessed: guess?.rowId && true,
    greater_is_better: Object.keys(directions).length > 0 ? directions : undefined,
    descriptors: { ...run.meta?.descriptors, ...run.computed },
    meta: { ...run.meta?.meta, ...options.meta },
  };
  return saveRun(store, run.fields, run.source.batches(), () => facts);
}
