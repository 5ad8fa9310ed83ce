import { STATUS_COLUMN } from '../../base/columns.js';
import { formatInteger, plural } from '../../base/format.js';
import { type Frame, matchRows } from '../../query/frame.js';
import { pick } from '../../query/values.js';
import type { NotableRow } from '../../store/verdict.js';
import { loadFrame } from '../open-run.js';
import { describeRows } from '../row-details.js';
import { BadQuery, parseRowQuery, type RowQuery, type Sort } from './query.js';
import { type Match, matchesIn, searchRows } from './search.js';
import type { RowSource } from './source.js';

const ROWS_PER_PAGE = 20;

/** In characters. A longer text is cut, so that a page stays small whatever the documents are. */
export const CLIPPING = { document: 20_000, summary: 10_000, reason: 2_000, other: 2_000 };

export interface FoundRow {
  detail: NotableRow;
  /** Its value in each segment column. */
  segments: { column: string; value: string }[];
  match: Match | undefined;
}

/** One page of the rows that a query selects. */
export interface FoundRows {
  query: RowQuery;
  /** On all pages. */
  total: number;
  pages: number;
  /** How many rows the earlier pages have. */
  offset: number;
  rows: FoundRow[];
}

/** Filtering and sorting read a few short columns. Long texts are read for the page's rows alone, unless they are searched. */
export async function findRows(source: RowSource, parameters: URLSearchParams): Promise<FoundRows> {
  const query = parseRowQuery(parameters, source);
  const { search, sort, by, page } = query;
  const filters = [...query.filters];
  let chosen = Array.from({ length: source.frame.length }, (_, row) => row).filter((row) =>
    filters.every(([facet, value]) => facet.values[row] === value),
  );
  if (search) chosen = await searchRows(source, chosen, query);
  const pages = Math.max(1, Math.ceil(chosen.length / ROWS_PER_PAGE));
  if (page > pages)
    throw new BadQuery(
      'page',
      `there is no page ${formatInteger(page)}`,
      `This selection has ${plural(pages, 'page')}.`,
    );

  const sorted = by === undefined ? [] : [by];
  const experiment = { run: source.run, frame: await loadFrame(source.run, sorted) };
  const baseline = query.baseline && { run: query.baseline, frame: await loadFrame(query.baseline, sorted) };
  if (by !== undefined && sort !== 'stored') {
    const keys = sortKeys(sort, by, experiment.frame, baseline?.frame);
    // Rows with no value come last, and ties keep the run's order.
    chosen.sort(
      (a, b) => Number(Number.isNaN(keys[a])) - Number(Number.isNaN(keys[b])) || keys[a]! - keys[b]! || 0,
    );
  }

  const offset = (page - 1) * ROWS_PER_PAGE;
  const rows = chosen.slice(offset, offset + ROWS_PER_PAGE);
  const columns = [...new Set([...sorted, ...source.shown])];
  const details = await describeRows(
    rows.map((row) => ({ row, columns })),
    experiment,
    baseline ? [baseline] : [],
    CLIPPING,
  );
  const matches = search ? await matchesIn(source, rows, query) : undefined;
  const segments = source.facets.filter(({ column }) => column !== STATUS_COLUMN);
  return {
    query,
    total: chosen.length,
    pages,
    offset,
    rows: rows.map((row, at) => ({
      detail: details[at]!,
      segments: segments.map(({ column, values }) => ({ column, value: values[row]! })),
      match: matches?.get(row),
    })),
  };
}

/** One number a row, the smallest of which comes first. NaN where a value is missing. */
function sortKeys(sort: Sort, column: string, experiment: Frame, baseline: Frame | undefined): Float64Array {
  const sign = sort === 'drop' || sort === 'lowest' ? 1 : -1;
  const before =
    baseline && (sort === 'drop' || sort === 'rise')
      ? pick(baseline.numbers(column), matchRows(experiment, baseline))
      : undefined;
  return experiment.numbers(column).map((value, row) => sign * (value - (before?.[row] ?? 0)));
}
