import path from 'node:path';
import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { FOOTER_KEY } from '../store/run-meta.js';
import { writeTable } from '../table/write.js';
import { openRun } from '../workspace/open-run.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, extend, readOptions, text } from './options.js';

const schema = extend(readOptions, {
  run: text,
  /** Its ending picks the format. */
  output: text,
});
export type ExportOptions = z.infer<typeof schema>;

export interface Exported {
  run: string;
  file: string;
  rows: number;
}

export async function exportRun(options: ExportOptions): Promise<Exported> {
  checkOptions(schema, options);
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
