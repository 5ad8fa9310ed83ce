import path from 'node:path';
import { InputError } from '../base/errors.js';
import { FOOTER_KEY, type RunMeta } from '../store/run-meta.js';
import { checkRunName, saveRun } from '../store/runs.js';
import { newId, timestamp } from '../store/store.js';
import { writeTable } from '../table/write.js';
import { applicableRunConfig, checkRun } from '../workspace/check-columns.js';
import { type FileOptions, loadFrame, openRun } from '../workspace/open-run.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';

export interface ImportOptions extends WorkspaceOptions, FileOptions {
  file: string;
  /** Default: the name of an exported run, or of the file. */
  name?: string;
  meta?: Record<string, string>;
}

/** Copies a table into the store as a run. One that sumdrift exported keeps its metadata. */
export async function importRun(options: ImportOptions): Promise<RunMeta> {
  const workspace = new Workspace(options);
  const { store, notice } = workspace;
  if (options.name !== undefined) await checkRunName(store, options.name);
  const found = workspace.runConfig(options.runConfig);
  const run = await openRun(
    { name: options.file, file: workspace.resolve(options.file) },
    { options, runConfig: found, workspace },
  );
  const runConfig = applicableRunConfig(run, found, options.runConfig !== undefined, notice);
  if (runConfig) await checkRun(run, runConfig);
  await loadFrame(run, []);
  if (run.rowId.length === 0)
    notice(
      `${run.name} has no id column, so it serves only for tests that pair no rows. Name one with --row-id.`,
    );
  const facts = {
    origin: 'import' as const,
    started_at: timestamp(),
    ...run.meta,
    id: newId(),
    name: options.name ?? run.meta?.name ?? path.parse(options.file).name,
    row_id: [...run.rowId],
    descriptors: { ...run.meta?.descriptors, ...run.computed },
    meta: { ...run.meta?.meta, ...options.meta },
  };
  return saveRun(store, run.fields, run.source.batches(), () => facts);
}

export interface ExportOptions extends WorkspaceOptions, FileOptions {
  run: string;
  /** Its ending picks the format. */
  output: string;
}

export interface Exported {
  run: string;
  file: string;
  rows: number;
}

export async function exportRun(options: ExportOptions): Promise<Exported> {
  const workspace = new Workspace(options);
  const location = (await workspace.catalog()).find(options.run);
  const file = workspace.resolve(options.output);
  if (file === location.file || path.dirname(file) === workspace.store.path('runs')) {
    throw new InputError({
      file: options.output,
      problem: 'this would overwrite a run',
      remedy: 'Export to another path.',
    });
  }
  const run = await openRun(location, { options, runConfig: undefined, workspace });
  let rows = 0;
  async function* counted(): ReturnType<typeof run.source.batches> {
    for await (const batch of run.source.batches()) {
      rows += batch.numRows;
      yield batch;
    }
  }
  await writeTable(
    file,
    run.fields,
    counted(),
    run.meta
      ? {
          [FOOTER_KEY]: JSON.stringify({
            ...run.meta,
            descriptors: { ...run.meta.descriptors, ...run.computed },
          }),
        }
      : {},
  );
  return { run: run.name, file, rows };
}
