import { STATUS_COLUMN } from '../../../base/columns.js';
import { clip, formatInteger } from '../../../base/format.js';
import {
  formValue,
  MAX_SEARCH_LENGTH,
  parameterOf,
  type RowQuery,
  type Sort,
  sortsOf,
} from '../../../workspace/row-browser/query.js';
import { type Scope, searchScopes } from '../../../workspace/row-browser/search.js';
import type { RowSource } from '../../../workspace/row-browser/source.js';
import { type Html, html } from '../markup.js';

const SORT_LABELS: Record<Sort, string> = {
  drop: 'Largest drop first',
  rise: 'Largest rise first',
  lowest: 'Lowest first',
  highest: 'Highest first',
  stored: 'As stored',
};
const SCOPE_LABELS: Record<Scope, string> = {
  all: 'All text',
  id: 'Ids',
  summary: 'Summaries',
  reasons: 'Reasons',
  document: 'Documents',
};

type Choice = readonly [value: string, label: string];

/** A plain GET form: it needs no script, and every selection has an address. */
export function queryForm(source: RowSource, query: RowQuery): Html {
  const filters = source.facets.map((facet) =>
    select(
      facet.column === STATUS_COLUMN ? 'Status' : facet.column,
      parameterOf(facet),
      query.filters.get(facet),
      [
        ['', 'Any'],
        ...[...facet.counts].map(([value, count]): Choice => [
          value,
          `${clip(value, 60)} (${formatInteger(count)})`,
        ]),
      ],
    ),
  );
  const scopes = searchScopes(source).map((scope): Choice => [scope, SCOPE_LABELS[scope]]);
  const sorts = sortsOf(source).map((sort): Choice => [sort, SORT_LABELS[sort]]);
  const numbers = source.numbers.map((column): Choice => [column, column]);
  const baselines = source.baselines.map(({ stored, name }): Choice => [stored!.id, name]);
  return html`<form class="query" role="search">
    <label class="search">
      <span>Search</span>
      <input type="search" name="q" value="${query.search}" maxlength="${MAX_SEARCH_LENGTH}" dir="auto" />
    </label>
    ${select('Search in', 'in', query.scope, scopes)} ${filters} ${select('Sort', 'sort', query.sort, sorts)}
    ${select('By column', 'by', query.by, numbers)}
    ${select('Baseline', 'baseline', query.baseline?.stored!.id, baselines)}
    <div><button>Show rows</button> <a href="rows">Reset</a></div>
  </form>`;
}

/** Nothing where there is nothing to choose. */
function select(
  label: string,
  name: string,
  chosen: string | undefined,
  choices: Choice[],
): Html | undefined {
  if (choices.length < 2) return undefined;
  const options = choices.map(
    ([value, text]) =>
      html`<option value="${formValue(value)}" ${value === chosen && 'selected'}>${text}</option>`,
  );
  return html`<label>
    <span>${label}</span>
    <select name="${name}">
      ${options}
    </select>
  </label>`;
}
