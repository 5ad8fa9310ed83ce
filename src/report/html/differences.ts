import type { Verdict } from '../../store/verdict.js';
import { changeClause, differenceClause } from '../what-changed.js';
import { type Html, html } from './markup.js';
import { disclosure, name } from './parts.js';
import type { Section } from './shell.js';

/** Every difference in the setup, and each thing that the summaries do differently with an example. */
export function differencesSection({
  differences = [],
  summary_changes: changes = [],
}: Pick<Verdict, 'differences' | 'summary_changes'>): Section | undefined {
  if (differences.length + changes.length === 0) return undefined;
  const side = (role: string, text: string | null): Html =>
    html`<div class="side ${role}">
      <p class="role"><b>${role}</b></p>
      ${text ? html`<p class="text" dir="auto">${text}</p>` : html`<p class="quiet">No summary.</p>`}
    </div>`;
  const diffLine = (line: string): Html =>
    line.startsWith('-') ? html`<del dir="auto">${line}</del>` : html`<ins dir="auto">${line}</ins>`;
  return {
    id: 'differences',
    title: 'What differs',
    label: 'Differences',
    body: html`<ul class="differences">
      ${differences.map((difference) => html`<li>${differenceClause(difference)}${difference.ids && html`: ${name(difference.ids.join(', '))}`}${difference.diff && html`<div class="diff">${difference.diff.split('\n').map(diffLine)}</div>`}</li>`)}
      ${changes.map((change) => html`<li>${changeClause(change)}${disclosure(html`For example ${name(change.example.id)}`, html`<div class="pair"><div class="sides">${side('baseline', change.example.baseline)}${side('experiment', change.example.experiment)}</div></div>`)}</li>`)}
    </ul>`,
  };
}
