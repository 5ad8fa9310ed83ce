import type { NotableRow } from '../../store/verdict.js';
import { formatNumber } from '../numbers.js';
import { type Content, type Html, html } from './markup.js';
import { disclosure, name } from './parts.js';

type Role = 'baseline' | 'experiment';

/** One document: the baseline's summary beside the experiment's, and each score with the judge's reason. */
export function sideBySide(row: NotableRow): Html {
  return html`<div class="pair">
    ${sides(row)}
    ${row.document !== null && disclosure('How the document starts', html`<p class="text" dir="auto">${row.document}</p>`)}
  </div>`;
}

/** The two runs' summaries and scores. `summaries` replaces the plain summaries, and null leaves one out. */
export function sides(row: NotableRow, summaries: Partial<Record<Role, Content>> = {}): Html {
  return html`<div class="sides">
    ${side(row, 'baseline', summaries.baseline)}${side(row, 'experiment', summaries.experiment)}
  </div>`;
}

/** Each opens to `sideBySide`. */
export function rowList(rows: readonly NotableRow[]): Html {
  return html`${rows.map(
    (row) =>
      html`<details class="row">
        <summary><b>${name(row.id)}</b> <span>${rowSummary(row)}</span></summary>
        ${sideBySide(row)}
      </details>`,
  )}`;
}

function rowSummary({ values: [first], baseline }: NotableRow): Html | undefined {
  if (!first) return undefined;
  return html`${name(first.column)} ${baseline && html`<bdi>${formatNumber(first.baseline)}</bdi> → `}<bdi
      >${formatNumber(first.experiment)}</bdi
    >`;
}

function side(row: NotableRow, role: Role, summary: Content): Html | undefined {
  const run = row[role];
  if (!run) return undefined;
  const values = row.values.map((value) => {
    const reason = value[`${role}_reason`];
    return html`<div>
      <dt>${name(value.column)}</dt>
      <dd class="${typeof value[role] === 'string' ? 'text' : 'score'}" dir="auto">
        ${formatNumber(value[role])}
      </dd>
      ${reason && html`<dd class="reason" dir="auto">${reason}</dd>`}
    </div>`;
  });
  return html`<div class="side ${role}">
    <p class="role">
      <b>${role}</b> ${name(run.run)} ${run.status !== null && run.status !== 'ok' && badgeOf(run.status)}
    </p>
    ${summary !== null && (run.summary ? html`<p class="text" dir="auto">${summary ?? run.summary}</p>` : html`<p class="quiet">No summary.</p>`)}
    <dl>${values}</dl>
  </div>`;
}

function badgeOf(status: string): Html {
  return html`<span class="tag">${status}</span>`;
}
