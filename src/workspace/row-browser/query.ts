/** The parameters of the page of all rows: what each may be, and the check of an address against them. */
import { STATUS_COLUMN } from '../../base/columns.js';
import { clip, formatInteger } from '../../base/format.js';
import { suggest } from '../../base/suggest.js';
import type { OpenRun } from '../open-run.js';
import { type Scope, searchScopes } from './search.js';
import type { Facet, RowSource } from './source.js';

export const MAX_SEARCH_LENGTH = 200;
const SEGMENT_PREFIX = 'segment.';

export type Sort = 'drop' | 'rise' | 'lowest' | 'highest' | 'stored';

export interface RowQuery {
  search: string;
  scope: Scope;
  /** The value that each filtered column must have. */
  filters: Map<Facet, string>;
  sort: Sort;
  /** The column to sort by; undefined in a run with no numbers. */
  by: string | undefined;
  baseline: OpenRun | undefined;
  /** From 1. */
  page: number;
}

/** A parameter that the page cannot take: the fault of the address, not of the store. */
export class BadQuery extends Error {
  constructor(
    readonly parameter: string,
    readonly problem: string,
    readonly remedy: string,
  ) {
    super(`${parameter}: ${problem}`);
  }
}

/** A user's text as a form can send it back: a page replaces control characters, and a browser rewrites line ends. */
export function formValue(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}]/gu, (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`);
}

export function parameterOf({ column }: Facet): string {
  return column === STATUS_COLUMN ? column : SEGMENT_PREFIX + formValue(column);
}

export function sortsOf({ numbers, baselines }: RowSource): Sort[] {
  if (numbers.length === 0) return ['stored'];
  return [...(baselines.length > 0 ? (['drop', 'rise'] as const) : []), 'lowest', 'highest', 'stored'];
}

/** An empty parameter is the default. One that the page does not know is ignored, as on the other pages. */
export function parseRowQuery(parameters: URLSearchParams, source: RowSource): RowQuery {
  const text = (name: string): string => {
    const [value = '', ...more] = parameters.getAll(name);
    if (more.length > 0) throw new BadQuery(name, 'it is given more than once', 'Give it once.');
    return value;
  };
  const oneOf = <Value extends string>(name: string, values: readonly Value[]): Value | undefined => {
    const given = text(name);
    if (given === '') return undefined;
    const known = values.map(formValue);
    if (known.includes(given)) return values[known.indexOf(given)];
    throw new BadQuery(
      name,
      `"${clip(given, 80)}" is no choice for this run`,
      suggest(given, known, 'choices'),
    );
  };

  const filterNames = source.facets.map(parameterOf);
  for (const [name, value] of parameters)
    if (value && (name === STATUS_COLUMN || name.startsWith(SEGMENT_PREFIX)) && !filterNames.includes(name))
      throw new BadQuery(
        clip(name, 80),
        'this run has no such filter',
        suggest(name, filterNames, 'filters'),
      );
  const filters = new Map<Facet, string>();
  for (const facet of source.facets) {
    const value = oneOf(parameterOf(facet), [...facet.counts.keys()]);
    if (value !== undefined) filters.set(facet, value);
  }

  const search = text('q').trim();
  if (search.length > MAX_SEARCH_LENGTH)
    throw new BadQuery(
      'q',
      `it has ${formatInteger(search.length)} characters`,
      `Search for at most ${MAX_SEARCH_LENGTH}.`,
    );
  const page = text('page') || '1';
  if (!/^[1-9]\d{0,8}$/.test(page))
    throw new BadQuery('page', `"${clip(page, 80)}" is not a page number`, 'Give a whole number from 1.');

  const by = oneOf('by', source.numbers) ?? source.numbers[0];
  const baselineId = oneOf(
    'baseline',
    source.baselines.map(({ stored }) => stored!.id),
  );
  return {
    search,
    scope: oneOf('in', searchScopes(source)) ?? 'all',
    filters,
    sort: oneOf('sort', sortsOf(source)) ?? worstFirst(source, by),
    by,
    baseline: source.baselines.find(({ stored }) => stored!.id === baselineId) ?? source.baselines.at(-1),
    page: Number(page),
  };
}

function worstFirst({ quality, baselines }: RowSource, by: string | undefined): Sort {
  if (by === undefined) return 'stored';
  const greaterIsBetter = quality.find(({ name }) => name === by)?.greaterIsBetter ?? true;
  if (baselines.length > 0) return greaterIsBetter ? 'drop' : 'rise';
  return greaterIsBetter ? 'lowest' : 'highest';
}

/** The query string that gives `query` again. */
export function formatRowQuery({ search, scope, filters, sort, by, baseline, page }: RowQuery): string {
  const parameters = [
    ['q', search],
    ['in', search && scope],
    ...[...filters].map(([facet, value]) => [parameterOf(facet), formValue(value)]),
    ['sort', sort],
    ['by', by && formValue(by)],
    ['baseline', baseline?.stored!.id],
    ['page', String(page)],
  ];
  return `?${new URLSearchParams(parameters.filter((pair): pair is [string, string] => !!pair[1])).toString()}`;
}
