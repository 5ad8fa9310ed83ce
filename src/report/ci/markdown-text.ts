import { clip } from '../../base/format.js';
import { safe } from '../terminal/style.js';

/**
 * Users' text as a code span. Backslashes would not do: GitHub and GitLab find mentions, issue numbers and
 * addresses after parsing, everywhere but in code.
 */
export function code(text: string, length = 120): string {
  const line = clip(safe(text).trim(), length) || ' ';
  const longest = (line.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const fence = '`'.repeat(longest + 1);
  return longest > 0 ? `${fence} ${line} ${fence}` : `${fence}${line}${fence}`;
}

/** A code span in a table. Parsers disagree on a backslash before an escaped pipe, so a space parts the two. */
export function cell(text: string, length?: number): string {
  return code(text, length).replaceAll('\\|', '\\ |').replaceAll('|', '\\|');
}

/** A word or a number that means nothing to Markdown or to GitHub and GitLab. A longer number could be a commit. */
const PLAIN = /^\(?(?:\p{L}+(?:['-]\p{L}+)*|[+-]?\d{1,6}(?:[.,]\d{1,6}){0,3}(?:e-\d+)?%?|=)\)?[.,;:]?$/u;

/** A sentence that may quote users' text: every word that is not plain becomes code. */
export function prose(text: string, length = 400): string {
  return clip(safe(text), length)
    .split(' ')
    .filter(Boolean)
    .map((word) => {
      if (PLAIN.test(word)) return word;
      const stop = /.[.,;:]$/.test(word) ? word.slice(-1) : '';
      return `${code(word.slice(0, word.length - stop.length), length)}${stop}`;
    })
    .join(' ');
}
