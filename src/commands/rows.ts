import type * as z from 'zod';
import { STATUS_COLUMN, SUMMARY_COLUMN, TOTAL_COLUMN } from '../base/columns.js';
import { flagQuery } from '../query/flag-query.js';
import { requireRowId } from '../query/frame.js';
import { runQuery } from '../query/query.js';
import { quoteColumn } from '../query/syntax.js';
import { isNull } from '../query/values.js';
import type { RowList } from '../report/views.js';
import { compareLevels, type Level } from '../stats/sample.js';
import { noBaseline, openOne } from '../workspace/open-named-runs.js';
import { loadFrame, type OpenRun, requireColumns } from '../workspace/open-run.js';
import { readRows } from '../workspace/row-details.js';
import { Workspace } from '../workspace/workspace.js';
import { boolean, checkOptions, extend, listLimit, readOptions, text, texts } from './options.js';

/** What `listRows` and `showRow` share. */
export const rowSourceOptions = extend(readOptions, {
  /** Default: `latest`. */
  run: text.optional(),
  /** What `{BASELINE}` means, and what a row is shown beside. Default: the store's baseline. */
  baseline: text.optional(),
  columns: texts.optional(),
});

const schema = extend(rowSourceOptions, {
  where: text.optional(),
  /** An expression; ascending, with nulls last. */
  sort: text.optional(),
  desc: boolean.optional(),
  /** Default: 20. */
  limit: listLimit.optional(),
});
export type RowsOptions = z.infer<typeof schema>;

/** The column that holds the value of a `sort` that is no plain column. */
const SORT_COLUMN = 'sort_value';

export async function listRows(options: RowsOptions = {}): Promise<RowList> {
  checkOptions(schema, options);
  const { where, sort, limit = 20 } = options;
  const { run, against } = await openOne(new Workspace(options), options.run, options);
  requireColumns(run, options.columns ?? [], '--columns');
  const needsBaseline = `${where}${sort}`.includes('{BASELINE}');
  const baselines = needsBaseline
    ? (await against(options.baseline === undefined ? [] : [options.baseline])).slice(-1)
    : [];
  if (needsBaseline && baselines.length === 0) throw noBaseline(run);
  if (needsBaseline) requireRowId([run, ...baselines], 'an expression with {BASELINE}');
  const plainSort = run.fields.some(({ name }) => name === sort);
  const filter = flagQuery('--where', { filter: where }, run, baselines);
  const order = flagQuery('--sort', { select: plainSort ? quoteColumn(sort!) : sort }, run, baselines);
  const columns = (side: 'experiment' | 'baseline'): string[] => [
    ...filter.columns[side],
    ...order.columns[side],
  ];
  const frame = await loadFrame(run, columns('experiment'));
  const other = baselines[0] && (await loadFrame(baselines[0], columns('baseline')));
  const evaluate = (query: typeof filter): Map<number, Level | null> => {
    const { rows, values } = runQuery(query, frame, other);
    const own = (row: number): number =>
      query.reads === 'baseline' ? (frame.index().get(other!.ids[row]!) ?? -1) : row;
    return new Map(Array.from(rows, (row, i) => [own(row), isNull(values[i]) ? null : values[i]!]));
  };
  const chosen = [...evaluate(filter).keys()].filter((row) => row >= 0).sort((a, b) => a - b);
  const keys = sort === undefined ? undefined : evaluate(order);
  const direction = options.desc ? -1 : 1;
  const keyOf = (row: number): Level | null => keys?.get(row) ?? null;
  if (keys)
    chosen.sort((a, b) =>
      keyOf(a) === null || keyOf(b) === null
        ? Number(keyOf(a) === null) - Number(keyOf(b) === null)
        : direction * compareLevels(keyOf(a)!, keyOf(b)!),
    );

  const shown = chosen.slice(0, limit);
  const cells = await readRows(run, shown, options.columns && [...run.rowId, ...options.columns]);
  const computed = keys && !plainSort ? [SORT_COLUMN] : [];
  return {
    run: run.name,
    total: chosen.length,
    columns: [
      ...new Set([
        ...run.rowId,
        ...computed,
        ...(options.columns ?? defaultColumns(run, columns('experiment'))),
      ]),
    ],
    rows: shown.map((row) =>
      Object.fromEntries([...cells.get(row)!, ...computed.map((name) => [name, keyOf(row)] as const)]),
    ),
  };
}

function defaultColumns(run: OpenRun, mentioned: readonly string[]): string[] {
  const has = (name: string): boolean => run.fields.some((field) => field.name === name);
  if (!has(SUMMARY_COLUMN)) return [...mentioned, ...run.fields.slice(0, 5).map(({ name }) => name)];
  return [...(mentioned.length > 0 ? mentioned : [STATUS_COLUMN, TOTAL_COLUMN].filter(has)), SUMMARY_COLUMN];
}
