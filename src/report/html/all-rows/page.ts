import { formatInteger, plural } from '../../../base/format.js';
import type { FoundRows } from '../../../workspace/row-browser/find.js';
import { type BadQuery, formatRowQuery } from '../../../workspace/row-browser/query.js';
import type { RowSource } from '../../../workspace/row-browser/source.js';
import { runAddress } from '../dashboard.js';
import { type Html, html } from '../markup.js';
import { badge, lead, name } from '../parts.js';
import { renderPage } from '../shell.js';
import { entry } from './entry.js';
import { queryForm } from './form.js';

/** The dashboard's page of all rows of a run. */
export function renderRowsPage(source: RowSource, found: FoundRows, home: string): string {
  const { query, total, offset, rows } = found;
  const all = source.frame.length;
  const title = total === all ? plural(all, 'row') : `${formatInteger(total)} of ${plural(all, 'row')}`;
  const hasDiff = rows.some(({ detail }) => detail.baseline?.summary && detail.experiment.summary);
  return renderPage({
    title: `${title} of ${source.run.name}`,
    lead: html`<div class="all-rows">
      <p class="subject ${source.verdict ?? 'skipped'}">
        ${source.verdict ? badge(source.verdict) : badge('skipped', 'not tested')}
        <span>
          ${runLink(source, home)}${query.baseline ? html` against ${name(query.baseline.name)}` : ', with no baseline'}
        </span>
      </p>
      <h1>All rows</h1>
      ${source.notes.map((note) => html`<p class="note">${note}</p>`)} ${queryForm(source, query)}
    </div>`,
    sections: [
      {
        id: 'rows',
        title,
        label: 'Rows',
        intro:
          total === 0
            ? 'No row matches. Try other words, or fewer filters.'
            : html`${found.pages > 1 && `This page has rows ${formatInteger(offset + 1)} to ${formatInteger(offset + rows.length)}. `}
              ${hasDiff && html`Words are marked as <del>only in the baseline</del> or <ins>only in this run</ins>.`}`,
        body: [
          pager(found, 'Pages'),
          rows.map((row) => entry(row, source, query)),
          pager(found, 'Pages, below the rows'),
        ],
      },
    ],
    home,
  });
}

export function renderBadQueryPage(
  source: RowSource,
  { parameter, problem, remedy }: BadQuery,
  home: string,
): string {
  const headline = 'This address cannot be shown';
  return renderPage({
    title: headline,
    lead: lead({
      status: 'errored',
      word: 'bad request',
      subject: runLink(source, home),
      headline,
      body: html`<p class="cause">The parameter <b>${name(parameter)}</b>: ${problem}. ${remedy}</p>
        <p><a href="rows">Show all rows</a></p>`,
    }),
    sections: [],
    home,
  });
}

function runLink({ id, run }: RowSource, home: string): Html {
  return html`<a href="${runAddress(home, id)}"><b>${name(run.name)}</b></a>`;
}

function pager({ query, pages }: FoundRows, label: string): Html | undefined {
  if (pages === 1) return undefined;
  const link = (text: string, page: number): Html =>
    page < 1 || page > pages || page === query.page
      ? html`<span class="quiet">${text}</span>`
      : html`<a href="${formatRowQuery({ ...query, page })}#rows">${text}</a>`;
  return html`<nav class="pager" aria-label="${label}">
    ${link('First', 1)} ${link('Previous', query.page - 1)}
    <b>Page ${formatInteger(query.page)} of ${formatInteger(pages)}</b>
    ${link('Next', query.page + 1)} ${link('Last', pages)}
  </nav>`;
}
