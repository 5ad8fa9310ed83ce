import type { NotableRow } from '../../store/verdict.js';
import type { TryResult } from '../../try/result.js';
import { comparisonTitle } from '../phrases.js';
import { expenseRows, TRY_TONES, tryFacts, trySentences } from '../try-phrases.js';
import { changesFigure } from './changes.js';
import { differencesSection } from './differences.js';
import { html } from './markup.js';
import { lead, leadDetails, name, scrolling } from './parts.js';
import { rowList } from './rows.js';
import { renderPage, type Section } from './shell.js';
import type { PageOptions } from './verdict-page.js';

const HEADLINES = {
  better: 'The variant is better',
  worse: 'The variant is worse',
  mixed: 'The variant is better in some ways, and worse in others',
  unclear: 'The variant is not clearly better or worse',
};

export function renderTryPage(tried: TryResult, { home, runs, rowsLink }: PageOptions = {}): string {
  const { result, doubts, notes } = tried;
  // The page is that report.
  const advice = tried.advice.filter((line) => !line.includes(': sumdrift report '));
  return renderPage({
    title: `${result.toUpperCase()} ${comparisonTitle(tried)}`,
    lead: lead({
      status: TRY_TONES[result],
      word: result,
      subject: html`<b>${name(tried.experiment)}</b> against ${name(tried.baseline.join(', '))}`,
      headline: HEADLINES[result],
      ...leadDetails({ sentences: trySentences(tried), doubts, facts: tryFacts(tried), notes, advice }),
    }),
    sections: [
      differencesSection(tried),
      {
        id: 'changes',
        title: 'How the scores moved',
        label: 'Changes',
        body: changesFigure(tried.columns, tried.alpha),
      },
      expensesSection(tried),
      rowsSection('improved', tried.most_improved),
      rowsSection('harmed', tried.most_harmed),
      runs,
    ],
    footer: 'A try is no part of the nightly history.',
    home,
    rowsLink,
  });
}

function expensesSection(tried: TryResult): Section {
  const title = 'Cost and latency';
  const table = html`<table class="runs">
    <thead>
      <tr>
        ${['The app, for one document', 'Baseline', 'Variant', 'Change'].map((head) => html`<th scope="col">${head}</th>`)}
      </tr>
    </thead>
    <tbody>
      ${expenseRows(tried).map(
        ([label, ...cells]) =>
          html`<tr>
            <th scope="row">${label}</th>
            ${cells.map((cell) => html`<td>${cell}</td>`)}
          </tr>`,
      )}
    </tbody>
  </table>`;
  return { id: 'cost', title, label: 'Cost', body: scrolling(title, table) };
}

function rowsSection(how: string, rows: readonly NotableRow[]): Section | false {
  return (
    rows.length > 0 && { id: how, title: `The most ${how} rows`, label: `Most ${how}`, body: rowList(rows) }
  );
}
