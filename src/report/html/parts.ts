import type { TestStatus, VerdictStatus } from '../../store/verdict.js';
import { STATUS_MARKS } from '../phrases.js';
import { type Content, type Html, html } from './markup.js';

export type Status = TestStatus | VerdictStatus;

export function markOf(status: Status): string {
  return STATUS_MARKS[status === 'inconclusive' ? 'errored' : status];
}

/** A mark and a word, so that colour is never the only sign. */
export function badge(status: Status, word: string = status): Html {
  return html`<span class="badge ${status}"><i aria-hidden="true">${markOf(status)}</i>${word}</span>`;
}

/** A user's name for something. It keeps its own direction, and breaks at underscores before anywhere else. */
export function name(text: string): Html {
  return html`<bdi title="${text}"
    >${text.split(/(?<=[^_]_)(?=[^_]{3})/).map((part, at) => [at > 0 && html`<wbr />`, part])}</bdi
  >`;
}

/** For a table that can be wider than the page. The keyboard can scroll it. */
export function scrolling(label: string, table: Content): Html {
  return html`<div class="scroll" role="region" aria-label="${label}" tabindex="0">${table}</div>`;
}

export function disclosure(summary: Content, body: Content): Html {
  return html`<details class="more">
    <summary>${summary}</summary>
    ${body}
  </details>`;
}

export interface Lead {
  status: Status;
  /** Stands for the status, where a page has another word for it. */
  word?: string;
  subject: Content;
  headline: string;
  body: Content;
  aside?: Content;
}

/** The answer, at the top of a page. */
export function lead({ status, word, subject, headline, body, aside }: Lead): Html {
  return html`<div class="lead ${status}">
    <div>
      <p class="subject">${badge(status, word)} <span>${subject}</span></p>
      <h1>${headline}</h1>
      ${body}
    </div>
    ${aside}
  </div>`;
}

interface Details {
  sentences: readonly string[];
  doubts: readonly string[];
  facts: readonly (string | undefined)[];
  notes: readonly string[];
  advice: readonly string[];
}

/** What stands below a headline, and what to do beside it. */
export function leadDetails({
  sentences,
  doubts,
  facts,
  notes,
  advice,
}: Details): Pick<Lead, 'body' | 'aside'> {
  return {
    body: html`${sentences.map((sentence) => html`<p class="cause">${sentence}</p>`)}
      ${
        doubts.length > 0 &&
        html`<ul class="doubts">
          ${doubts.map((doubt) => html`<li>${doubt}</li>`)}
        </ul>`
      }
      <p class="tally">${facts.map((fact) => fact && html`<span>${fact}</span> `)}</p>
      ${notes.map((note) => html`<p class="note">${note}</p>`)}`,
    aside:
      advice.length > 0 &&
      html`<div class="next">
        <h2>What to do</h2>
        <ul>
          ${advice.map(adviceItem)}
        </ul>
      </div>`,
  };
}

/** Advice reads "why: command". */
function adviceItem(advice: string): Html {
  const at = advice.indexOf(': sumdrift ');
  if (at < 0) return html`<li>${advice}</li>`;
  return html`<li>
    ${advice.slice(0, at)}
    <div class="command"><code>${advice.slice(at + 2)}</code></div>
  </li>`;
}
