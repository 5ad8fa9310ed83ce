import { jsonrepair } from 'jsonrepair';
import { parseJson } from '../base/json.js';

/** What may stand outside a string in JSON: white space, punctuation, numbers, true, false and null. */
const BARE = new Set(' \t\r\n,:0123456789+-.Etruefalsn');

/** Objects and lists nested deeper are not read, and longer text is not repaired. */
const MAX_DEPTH = 32;
const MAX_REPAIRED = 20_000;

/** A stretch of a reply: a valid JSON object with its value, or the text between two such. */
export interface Piece {
  source: string;
  value?: unknown;
}

/** Cuts a reply into its JSON objects, be they bare, in a code fence or among prose, and the rest. Takes linear time. */
export function splitJson(text: string): Piece[] {
  const pieces: Piece[] = [];
  let from = 0;
  const opening = /\{\s*"/g;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const { end, closed } = scanObject(text, match.index);
    const source = text.slice(match.index, end);
    const value = closed ? parseJson(source) : undefined;
    opening.lastIndex = end;
    if (value === undefined) continue;
    pieces.push({ source: text.slice(from, match.index) }, { source, value });
    from = end;
  }
  return [...pieces, { source: text.slice(from) }].filter(({ source }) => source);
}

/** The value of all from a reply's first object to its last brace, with slips of syntax mended; undefined if none. */
export function repairJson(text: string): unknown {
  const start = text.search(/\{\s*(["'“]|\w+\s*:|\/[/*])/);
  const source = text.slice(start, text.lastIndexOf('}') + 1);
  if (start < 0 || source.length > MAX_REPAIRED) return undefined;
  try {
    return parseJson(jsonrepair(source));
  } catch {
    return undefined;
  }
}

/** Where the object that opens at `start` closes or, if it stops looking like JSON, where to search on. */
function scanObject(text: string, start: number): { end: number; closed: boolean } {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === '{' || character === '[') {
      if (++depth > MAX_DEPTH) return { end: at, closed: false };
    } else if (character === '}' || character === ']') {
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
