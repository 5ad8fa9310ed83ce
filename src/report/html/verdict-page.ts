import { formatInteger } from '../../base/format.js';
import type { Verdict } from '../../store/verdict.js';
import type { History } from '../../workspace/history.js';
import { byUrgency, comparisonTitle } from '../phrases.js';
import { changesSection, distributionsSection } from './changes.js';
import { differencesSection } from './differences.js';
import { historySection } from './history.js';
import { html } from './markup.js';
import { name } from './parts.js';
import { rowList, sideBySide } from './rows.js';
import { renderPage, type Section } from './shell.js';
import { testsSection } from './tests.js';
import { verdictHeader } from './verdict-header.js';

/** A page shows fewer notable rows per test until it is smaller than this. */
const MAX_BYTES = 1_000_000;
const ROWS_PER_TEST = [Infinity, 3, 2, 1, 0];

export interface PageOptions {
  history?: History;
  /** On the dashboard: its first page, and the list of runs. */
  home?: string;
  runs?: Section;
  rowsLink?: string;
}

export function renderVerdictPage(
  verdict: Verdict,
  { history, home, runs, rowsLink }: PageOptions = {},
): string {
  const before = [
    differencesSection(verdict),
    changesSection(verdict),
    worstRowSection(verdict),
    collapsedSection(verdict),
    distributionsSection(verdict),
  ];
  const after = [historySection(history), runs];
  let page = '';
  for (const maxRows of ROWS_PER_TEST) {
    page = renderPage({
      title: `${verdict.status.toUpperCase()} ${comparisonTitle(verdict)}`,
      lead: verdictHeader(verdict),
      sections: [...before, testsSection(verdict.tests, maxRows), ...after],
      footer: `Verdict ${verdict.id}.`,
      home,
      rowsLink,
    });
    if (Buffer.byteLength(page) < MAX_BYTES) break;
  }
  return page;
}

function worstRowSection({ tests, status }: Verdict): Section | undefined {
  const test = byUrgency(tests).find(({ notable_rows }) => notable_rows?.length);
  const row = test?.notable_rows?.[0];
  if (!row || status !== 'failed' || test.status !== 'failed') return undefined;
  return {
    id: 'worst-row',
    title: 'The worst row',
    label: 'Worst row',
    intro: html`<b>${name(row.id)}</b> weighs most in ${name(test.name)}. Open a test below for more rows.`,
    body: sideBySide(row),
  };
}

function collapsedSection({ collapsed }: Verdict): Section | undefined {
  if (!collapsed) return undefined;
  const { ids, rows } = collapsed;
  return {
    id: 'collapsed',
    title: 'Collapsed documents',
    label: 'Collapsed',
    intro: html`Their scores fell far beyond anything that noise did to the
    others.${ids.length > rows.length && ` These are the worst ${rows.length} of ${formatInteger(ids.length)}.`}`,
    body: rowList(rows),
  };
}
