import type * as z from 'zod';
import { STATUS_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { nearest } from '../base/suggest.js';
import { requireRowId } from '../query/frame.js';
import type { RowDetail } from '../report/views.js';
import { openOne } from '../workspace/open-named-runs.js';
import { type LoadedRun, loadFrame, requireColumns } from '../workspace/open-run.js';
import { describeRows, judgedColumns } from '../workspace/row-details.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, extend, text } from './options.js';
import { rowSourceOptions } from './rows.js';

const schema = extend(rowSourceOptions, {
  id: text,
});
export type RowOptions = z.infer<typeof schema>;

/** One document in full, beside the same document in the baseline if there is one. */
export async function showRow(options: RowOptions): Promise<RowDetail> {
  checkOptions(schema, options);
  const { run, runConfig, against } = await openOne(new Workspace(options), options.run, options);
  requireRowId([run], '--id');
  requireColumns(run, options.columns ?? [], '--columns');
  const frame = await loadFrame(run, []);
  const row = frame.index().get(options.id);
  if (row === undefined) {
    const guess = nearest(options.id, frame.ids.slice(0, 100_000));
    throw new InputError({
      file: run.name,
      place: '--id',
      problem: `there is no row "${options.id}"`,
      remedy: `Ids look like "${guess ?? frame.ids[0]}".`,
    });
  }
  const baselines: LoadedRun[] = [];
  for (const other of await against(options.baseline === undefined ? [] : [options.baseline])) {
    if (other.file !== run.file) baselines.push({ run: other, frame: await loadFrame(other, []) });
  }
  const names = run.fields.map(({ name }) => name);
  const columns = options.columns ?? [
    ...names.filter((name) => name === STATUS_COLUMN),
    ...judgedColumns(run, runConfig),
  ];
  const [detail] = await describeRows([{ row, columns: [...columns] }], { run, frame }, baselines, {
    document: Infinity,
    summary: Infinity,
    reason: Infinity,
    other: Infinity,
  });
  return detail!;
}
