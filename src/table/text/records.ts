/**
 * Splits delimited text into records. csv-parse takes over 5 s for a million rows of eleven cells, and
 * tells `""` from nothing only through a far slower callback; the tests hold this scanner to its results.
 */
import { countLines } from '../../base/decode.js';
import { InputError } from '../../base/errors.js';
import { grouped } from '../../base/text.js';
import { MAX_COLUMNS, MAX_ROW_CHARACTERS } from '../limits.js';
import { unguard } from './guard.js';

/** Rows of cells, and the line or row number at which each starts. */
export interface Records {
  rows: unknown[][];
  places: number[];
}

const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const ZERO = 48;
const MAX_DIGITS = 9;

/**
 * A cell is null where there is nothing, a number where it is a short whole number that prints as it was
 * written, and otherwise text. Spaces outside quotes are dropped.
 */
export function* scanRecords(chunks: Iterable<string>, delimiter: string, file: string): Generator<Records> {
  const scanner = new Scanner(delimiter, file);
  // Joined, not added: `+` leaves a rope, in which every character costs a step more.
  let pending: string[] = [];
  let length = 0;
  let retryAt = 0;
  for (const chunk of chunks) {
    pending.push(chunk);
    length += chunk.length;
    if (length < retryAt) continue;
    const text = pending.join('');
    const { records, end } = scanner.scan(text, false);
    pending = [text.slice(end)];
    length -= end;
    if (length > MAX_ROW_CHARACTERS) throw rowTooLong(file, scanner.line, MAX_ROW_CHARACTERS);
    // Waiting until an unfinished row has doubled keeps the time for a long one linear.
    retryAt = Math.min(2 * length, MAX_ROW_CHARACTERS);
    yield records;
  }
  yield scanner.scan(pending.join(''), true).records;
}

export function rowTooLong(file: string, line: number, limit: number): InputError {
  return new InputError({
    file,
    place: `line ${line}`,
    problem: `the row is over the limit of ${grouped(limit)} characters`,
    remedy: 'Look for a quote or bracket that is never closed, or shorten the row.',
  });
}

function isVisible(code: number): boolean {
  return code > SPACE && code < 0x7f;
}

class Scanner {
  /** The line at which the next record starts. */
  line = 1;

  constructor(
    private readonly delimiter: string,
    private readonly file: string,
  ) {}

  /** The whole records of `text`, and where they end. */
  scan(text: string, last: boolean): { records: Records; end: number } {
    const records: Records = { rows: [], places: [] };
    const delimiter = this.delimiter.charCodeAt(0);
    const { length } = text;
    let end = 0;
    while (end < length) {
      const row: unknown[] = [];
      let lines = 1;
      let at = end;
      let code: number;
      do {
        while (at < length && text.charCodeAt(at) === SPACE) at++;
        const close = at < length && text.charCodeAt(at) === QUOTE ? this.closingQuote(text, at, last) : -1;
        if (close === length) return { records, end };
        if (close >= 0) {
          const inside = text.slice(at + 1, close);
          lines += countLines(inside);
          row.push(unguard(inside.includes('"') ? inside.replaceAll('""', '"') : inside));
          for (at = close + 1; text.charCodeAt(at) === SPACE;) at++;
        } else {
          const start = at;
          let whole = 0;
          for (; at < length && at < start + MAX_DIGITS; at++) {
            const digit = text.charCodeAt(at) - ZERO;
            if (digit < 0 || digit > 9) break;
            whole = whole * 10 + digit;
          }
          const digitsEnd = at;
          for (; at < length; at++) {
            code = text.charCodeAt(at);
            if (code === delimiter || code === LF || code === CR) break;
          }
          if (at === start) row.push(null);
          else if (at === digitsEnd && (at === start + 1 || text.charCodeAt(start) !== ZERO)) row.push(whole);
          else if (isVisible(text.charCodeAt(start)) && isVisible(text.charCodeAt(at - 1)))
            row.push(text.slice(start, at));
          else row.push(text.slice(start, at).trim() || null);
        }
        if (row.length > 2 * MAX_COLUMNS) {
          this.fail(`the row is over the limit of ${grouped(MAX_COLUMNS)} columns`, 'Check the line breaks.');
        }
        code = at < length ? text.charCodeAt(at) : LF;
        at++;
      } while (code === delimiter);
      if (!last && (at > length || (at === length && code === CR))) break;
      if (code === CR && text.charCodeAt(at) === LF) at++;
      records.rows.push(row);
      records.places.push(this.line);
      this.line += lines;
      end = at;
    }
    return { records, end };
  }

  /** Where the cell's quote closes; the text's length if more is needed; -1 if the quote is plain text. */
  private closingQuote(text: string, open: number, last: boolean): number {
    let close = text.indexOf('"', open + 1);
    while (close >= 0 && text.charCodeAt(close + 1) === QUOTE) close = text.indexOf('"', close + 2);
    if (close < 0) {
      if (!last) return text.length;
      this.fail(
        'a quote opens in this row and is never closed',
        'Close it, or check whether the file is cut short.',
      );
    }
    let after = close + 1;
    while (text.charCodeAt(after) === SPACE) after++;
    if (after === text.length) return last ? close : text.length;
    if (text[after] === this.delimiter || text[after] === '\n' || text[after] === '\r') return close;
    // Files written with no quoting at all have cells such as: "Risk" means ...
    const inside = text.slice(open, close);
    if (this.delimiter === '\t' || !(inside.includes(this.delimiter) || inside.includes('\n'))) return -1;
    return this.fail(
      'text follows the closing quote of a cell',
      'Inside a quoted cell, write each quote twice ("").',
    );
  }

  private fail(problem: string, remedy: string): never {
    throw new InputError({ file: this.file, place: `line ${this.line}`, problem, remedy });
  }
}
