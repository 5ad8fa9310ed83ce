import { InputError } from '../base/errors.js';
import { flagQuery } from '../query/flag-query.js';
import { Frame, requireRowId } from '../query/frame.js';
import { runQuery } from '../query/query.js';
import { hasNumbers } from '../suite/quality.js';
import { collect } from '../table/read.js';
import type { OpenRun } from './open-run.js';

/** All ratings of one item on one metric, and the first row that holds one. */
export interface Rated {
  row: number;
  scores: number[];
  /** The samples that a pipeline run's score was made of. */
  samples?: number[];
}

/** By metric, then by the item's id. */
export type Ratings = Map<string, Map<string, Rated>>;

const METRIC_COLUMNS = ['metric', 'dimension'];

export function metricName(column: string): string {
  return column
    .trim()
    .toLowerCase()
    .replace(/[\s-]+/g, '_')
    .replace(/_score$/, '');
}

/** A table is long where it has a `score` beside a column that names the metric; else each metric has a column. */
function metricColumn(run: OpenRun): string | undefined {
  return hasNumbers(run, 'score')
    ? METRIC_COLUMNS.find((name) => run.fields.some((field) => field.name === name))
    : undefined;
}

/** An item may have several rows, one for each rater or sample. */
export async function readRatings(run: OpenRun, flag: string, where: string | undefined): Promise<Ratings> {
  requireRowId([run], 'the audit');
  const query = flagQuery(flag, { filter: where }, run);
  const long = metricColumn(run);
  const scores = long
    ? ['score']
    : run.fields.map(({ name }) => name).filter((name) => hasNumbers(run, name));
  const samplesOf = (column: string): string => `${column.replace(/_score$/, '')}_samples`;
  const columns = new Set([
    ...run.rowId,
    ...query.columns.experiment,
    ...scores,
    ...scores.map(samplesOf),
    ...(long ? [long] : []),
  ]);
  const frame = Frame.of(run.name, await collect(run.source, [...columns]), run.rowId, (row) =>
    run.source.placeOf(row),
  );
  const { rows } = runQuery(query, frame);
  if (rows.length === 0)
    throw new InputError({
      file: run.name,
      problem: where ? `no row passes ${flag}` : 'the table has no rows',
      remedy: 'Check the file and the filter.',
    });

  const ratings: Ratings = new Map();
  for (const column of scores) {
    const values = frame.numbers(column);
    const samples = frame.fields.some(
      ({ name, type }) => name === samplesOf(column) && type === 'number_list',
    )
      ? frame.column(samplesOf(column))
      : undefined;
    for (const row of rows) {
      if (!Number.isFinite(values[row])) continue;
      const metric = metricName(long ? String(frame.column(long)[row]) : column);
      if (!ratings.has(metric)) ratings.set(metric, new Map());
      const items = ratings.get(metric)!;
      const rated = items.get(frame.ids[row]!) ?? { row, scores: [] };
      rated.scores.push(values[row]!);
      if (samples?.[row]) rated.samples = JSON.parse(String(samples[row])) as number[];
      items.set(frame.ids[row]!, rated);
    }
  }
  return ratings;
}
