/**
 * Splits delimited text into records. csv-parse takes over 5 s for a million rows of eleven cells, and
 * tells `""` from nothing only through a far slower callback; the tests hold this scanner to its results.
 */
import { countLines } from '../../base/decode.js';
import { InputError } from '../../base/errors.js';
import { formatInteger } from '../../base/format.js';
import { MAX_COLUMNS, MAX_ROW_CHARACTERS } from '../limits.js';
import { LF, QUOTE, SPACE } from './codes.js';
import type { Records } from './records.js';
import { ScannedRecords } from './scanned.js';

/** The first batch is a little more than a sample needs, and shows most columns' types for those that follow. */
const FIRST_ROWS = 128;
/** A batch of Arrow columns has a fixed cost, so later ones are of about this much text. */
const BATCH_CHARACTERS = 2 ** 18;

/** The rows above a fault are given before it is thrown. */
export function* scanRecords(chunks: Iterable<string>, delimiter: string, file: string): Generator<Records> {
  const scanner = new Scanner(delimiter, file);
  // Joined, not added: `+` leaves a rope, in which every character costs a step more.
  let pending: string[] = [];
  let length = 0;
  let scanAt = 0;
  for (const chunk of chunks) {
    pending.push(chunk);
    length += chunk.length;
    if (length < scanAt) continue;
    const text = pending.join('');
    const end = yield* scanner.scan(text, false);
    pending = [text.slice(end)];
    length -= end;
    if (length > MAX_ROW_CHARACTERS) throw rowTooLong(file, scanner.line, MAX_ROW_CHARACTERS);
    // Waiting until an unfinished row has doubled keeps the time for a long one linear.
    scanAt = Math.min(Math.max(2 * length, Math.min(2 * end, BATCH_CHARACTERS)), MAX_ROW_CHARACTERS);
  }
  yield* scanner.scan(pending.join(''), true);
}

export function rowTooLong(file: string, line: number, limit: number): InputError {
  return new InputError({
    file,
    place: `line ${line}`,
    problem: `the row is over the limit of ${formatInteger(limit)} characters`,
    remedy: 'Look for a quote or bracket that is never closed, or shorten the row.',
  });
}

/** Where `character` next stands, or the end of the text. */
function find(text: string, character: string, from: number): number {
  const at = text.indexOf(character, from);
  return at < 0 ? text.length : at;
}

class Scanner {
  /** The line at which the next record starts. */
  line = 1;
  // The batch in the making, as `ScannedRecords` takes it.
  private bounds = new Int32Array(8 * MAX_COLUMNS);
  private starts = [0];
  private places: number[] = [];

  constructor(
    private readonly delimiter: string,
    private readonly file: string,
  ) {}

  /** Gives the whole records of `text`, and returns where they end. */
  *scan(text: string, last: boolean): Generator<Records, number> {
    for (let at = 0; ;) {
      const most = this.line === 1 ? FIRST_ROWS : Infinity;
      try {
        at = this.records(text, at, last, most);
      } catch (error) {
        yield this.take(text);
        throw error;
      }
      const records = this.take(text);
      yield records;
      if (records.places.length < most) return at;
    }
  }

  private take(text: string): Records {
    const { bounds, starts, places } = this;
    this.starts = [0];
    this.places = [];
    return new ScannedRecords(text, bounds.slice(0, starts.at(-1)), starts, places);
  }

  /** Adds whole records to the batch, from `start` until it has `most`, and gives where they end. */
  private records(text: string, start: number, last: boolean, most: number): number {
    const { length } = text;
    const { delimiter, starts, places } = this;
    let end = start;
    let next = 0;
    // A search is quicker than a loop over the characters, and each result serves until it is passed.
    let nextDelimiter = -1;
    let nextLf = -1;
    let nextCr = -1;
    while (end < length && places.length < most) {
      const limit = next + 4 * MAX_COLUMNS;
      if (limit > this.bounds.length) this.grow();
      const { bounds } = this;
      let lines = 1;
      let at = end;
      do {
        if (next === limit)
          this.fail(
            `the row is over the limit of ${formatInteger(MAX_COLUMNS)} columns`,
            'Check the line breaks.',
          );
        let code = at < length ? text.charCodeAt(at) : LF;
        while (code === SPACE) code = ++at < length ? text.charCodeAt(at) : LF;
        const close = code === QUOTE ? this.closingQuote(text, at, last) : -1;
        if (close === length) return end;
        const from = close < 0 ? at : close;
        if (nextDelimiter < from) nextDelimiter = find(text, delimiter, from);
        if (nextLf < from) nextLf = find(text, '\n', from);
        if (nextCr < from) nextCr = find(text, '\r', from);
        const stop = Math.min(nextDelimiter, nextLf, nextCr);
        if (close >= 0) lines += countLines(text.slice(at, close));
        bounds[next++] = close < 0 ? at : ~(at + 1);
        bounds[next++] = close < 0 ? stop : close;
        at = stop + 1;
      } while (at - 1 === nextDelimiter && at <= length);
      const afterCr = at - 1 === nextCr;
      if (!last && (at > length || (at === length && afterCr))) break;
      end = afterCr && at < length && text.charCodeAt(at) === LF ? at + 1 : at;
      starts.push(next);
      places.push(this.line);
      this.line += lines;
    }
    return end;
  }

  private grow(): void {
    const bounds = new Int32Array(2 * this.bounds.length);
    bounds.set(this.bounds);
    this.bounds = bounds;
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
