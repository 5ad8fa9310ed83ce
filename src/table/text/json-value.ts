import { countLines } from '../../base/decode.js';
import { InputError } from '../../base/errors.js';
import { clip } from '../../base/format.js';
import { parseNumber } from './scalars.js';

/** Cheap to test for, and true of all JSON that holds a whole number beyond 2^53. */
const LONG_DIGITS = /[:,[]\s{0,200}-?\d{16}/;
const TOKEN = /"|\/\/|\/\*|-?Infinity|NaN|-?\d[\d.eE+-]*|,(?=\s*[\]}])/g;
/** Marks a string that stands for a number. A lone surrogate, which no real text begins with. */
const NUMBER_MARK = '\udead#';

/**
 * JSON.parse, but long whole numbers keep their digits as bigints, and it takes what Python and people
 * write: NaN, Infinity, comments and trailing commas. `line` is where the text starts in its file.
 */
export function parseJson(text: string, file: string, line: number): unknown {
  if (!LONG_DIGITS.test(text)) {
    try {
      return JSON.parse(text);
    } catch {
      // The lenient reading below succeeds or names the fault.
    }
  }
  const strict = toStrictJson(text);
  try {
    return JSON.parse(strict, (_, value: unknown) => {
      if (typeof value !== 'string' || !value.startsWith(NUMBER_MARK)) return value;
      return parseNumber(value.slice(NUMBER_MARK.length));
    });
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const position = Number(/at position (\d+)/.exec(error.message)?.[1] ?? 0);
    const cause = error.message.replace(/ in JSON at .*| at position .*|, (?:\.\.\.)?".*/s, '');
    throw new InputError({
      file,
      place: `line ${line + countLines(strict.slice(0, position))}`,
      problem: `the JSON is not valid (${clip(cause, 80)})`,
      remedy: 'Correct it there. Keys and text take double quotes, and a line break in text is written \\n.',
    });
  }
}

/** Where the string that opens at `open` closes, or -1. */
export function closingQuote(text: string, open: number): number {
  for (let close = text.indexOf('"', open + 1); close >= 0; close = text.indexOf('"', close + 1)) {
    let before = close - 1;
    while (text[before] === '\\') before--;
    if ((close - before) % 2 === 1) return close;
  }
  return -1;
}

/** Where the comment that opens at `open` has its last character, or -1. */
export function commentEnd(text: string, open: number): number {
  if (text[open + 1] === '/') return text.indexOf('\n', open);
  const close = text.indexOf('*/', open + 2);
  return close < 0 ? -1 : close + 1;
}

function toStrictJson(text: string): string {
  let strict = '';
  let copied = 0;
  const tokens = new RegExp(TOKEN);
  for (let match; (match = tokens.exec(text));) {
    const [token] = match;
    let replacement = '';
    if (token === '"') {
      tokens.lastIndex = closingQuote(text, match.index) + 1 || text.length;
      continue;
    } else if (token.startsWith('/')) {
      tokens.lastIndex = commentEnd(text, match.index) + 1 || text.length;
      replacement = '\n'.repeat(countLines(text.slice(match.index, tokens.lastIndex)));
    } else if (/^-?(?:\d{16,}$|[IN])/.test(token)) replacement = JSON.stringify(NUMBER_MARK + token);
    else if (token !== ',') continue;
    strict += text.slice(copied, match.index) + replacement;
    copied = tokens.lastIndex;
  }
  return strict + text.slice(copied);
}
