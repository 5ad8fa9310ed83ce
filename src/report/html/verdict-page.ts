import type { Verdict } from '../../store/verdict.js';
import { byUrgency, causeSentence, matchup, tally, valueOf } from '../phrases.js';
import { html } from './markup.js';

export function renderVerdictPage(verdict: Verdict): string {
  return html`<!doctype html>
    <html lang="en">
      <meta charset="utf-8" />
      <title>${verdict.status}: ${matchup(verdict)}</title>
      <h1>${verdict.status}: ${matchup(verdict)}</h1>
      <p>${tally(verdict.tests)}. ${causeSentence(verdict)}</p>
      <table>
        ${byUrgency(verdict.tests).map(
          (test) =>
            html`<tr>
              <td>${test.status}</td>
              <td>${test.name}</td>
              <td>${valueOf(test)}</td>
              <td>${test.expected}</td>
            </tr>`,
        )}
      </table>
    </html>`.source;
}
