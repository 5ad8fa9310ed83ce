import { parseJson } from '../base/json.js';
import { stripThinking } from '../llm/thinking.js';

/** What may stand outside a string in JSON: white space, punctuation, numbers, true, false and null. */
const BARE = new Set(' \t\r\n[],:0123456789+-.Etruefalsn');

/**
 * The JSON object in a reply: bare, in a code fence, or among prose. Of several it is the last, since an
 * echoed example comes before the answer. Undefined if there is none. Takes linear time.
 */
export function extractJson(reply: string): unknown {
  const text = stripThinking(reply);
  const whole = text.startsWith('{') ? parseJson(text) : undefined;
  if (whole !== undefined) return whole;

  const candidates: { source: string; closed: boolean }[] = [];
  const opening = /\{\s*"/g;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const { end, closed } = scanObject(text, match.index);
    candidates.push({ source: text.slice(match.index, end), closed });
    opening.lastIndex = end;
  }
  let longestBroken = 0;
  for (const { source, closed } of candidates.reverse()) {
    const value = closed ? parseJson(source) : undefined;
    // A longer object that is broken is the answer, and the example before it must not pass for it.
    if (value !== undefined) return source.length >= longestBroken ? value : undefined;
    longestBroken = Math.max(longestBroken, source.length);
  }
  return undefined;
}

/** Where the object that opens at `start` closes or, if it stops looking like JSON, where to search on. */
function scanObject(text: string, start: number): { end: number; closed: boolean } {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === '{') depth++;
    else if (character === '}') {
      if (--depth === 0) return { end: at + 1, closed: true };
    } else if (character === '"') {
      at = endOfString(text, at);
      if (text[at] !== '"' || !/[\s,:\]}]/.test(text.charAt(at + 1))) {
        // A stray quote in prose may have run on into the real object: step back to its brace.
        let before = at - 1;
        while (text[before] === ' ' || text[before] === '\r') before--;
        return { end: text[before] === '{' && before > start ? before : at, closed: false };
      }
    } else if (!BARE.has(character)) return { end: at, closed: false };
  }
  return { end: text.length, closed: false };
}

/** The index of the closing quote, or of the end of the line if there is none. */
function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"' && text[at] !== '\n') at += text[at] === '\\' ? 2 : 1;
  return at;
}
