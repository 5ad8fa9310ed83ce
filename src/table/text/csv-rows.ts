/**
 * Delimited text as batches of rows, each row with its line number. csv-parse reads all text that has a quote.
 * Text with none is only split at line ends and delimiters, which is five times as fast.
 */
import { CsvError, parse } from 'csv-parse/sync';
import { countLines } from '../../base/decode.js';
import { InputError } from '../../base/errors.js';
import { formatInteger } from '../../base/format.js';
import { MAX_COLUMNS, MAX_ROW_CHARACTERS, rowTooLong } from '../limits.js';
import type { Row, RowBatch } from './sheet-layout.js';
import { unescapeFormula } from './formula-escape.js';

const LINE_ENDS = ['\r\n', '\n', '\r'];
const LINE_END = /\r\n|\n|\r/;
const SHORT_INTEGER = /^(?:0|[1-9]\d{0,8})$/;
/** Above the limit of columns, since a spreadsheet pads its rows with empty cells. */
const MAX_CELLS = 2 * MAX_COLUMNS;

/** The rows above an error are yielded before it is thrown. */
export function* csvRows(chunks: Iterable<string>, delimiter: string, file: string): Generator<RowBatch> {
  const reader = new RowReader(delimiter, file);
  let pending = '';
  let retryAt = 0;
  for (const chunk of chunks) {
    pending += chunk;
    if (pending.length < retryAt) continue;
    // A CR at the very end may be the first half of a CRLF.
    const end = pending.lastIndexOf('\n') + 1 || pending.slice(0, -1).lastIndexOf('\r') + 1;
    pending = (yield* reader.read(pending.slice(0, end))) + pending.slice(end);
    if (pending.length > MAX_ROW_CHARACTERS) throw rowTooLong(file, reader.line, MAX_ROW_CHARACTERS);
    // Waiting until an unfinished row has doubled keeps the time for a long one linear.
    retryAt = Math.min(2 * pending.length, MAX_ROW_CHARACTERS);
  }
  if (yield* reader.read(pending)) {
    throw reader.error(
      'a quote opens in this row and is never closed',
      'Close it, or check whether the file is cut short.',
    );
  }
}

/** A quoted stretch spans a delimiter or a line break, and more text follows it in the same cell. */
class TextAfterQuote extends Error {}

class RowReader {
  /** The line at which the next row starts. */
  line = 1;
  private batch: RowBatch = { rows: [], places: [] };

  constructor(
    private readonly delimiter: string,
    private readonly file: string,
  ) {}

  /** Yields the rows of some whole lines. Returns the text of a last row whose quote is still open. */
  *read(text: string): Generator<RowBatch, string> {
    this.batch = { rows: [], places: [] };
    let unfinished = '';
    try {
      if (text.includes('"')) unfinished = this.addQuoted(Buffer.from(text));
      else this.addUnquoted(text);
    } catch (error) {
      yield this.batch;
      throw error;
    }
    yield this.batch;
    return unfinished;
  }

  error(problem: string, remedy: string): InputError {
    return new InputError({ file: this.file, place: `line ${this.line}`, problem, remedy });
  }

  private addUnquoted(text: string): void {
    const lines = text.split(text.includes('\r') ? LINE_END : '\n');
    if (lines.at(-1) === '') lines.pop();
    for (const line of lines) {
      const cells = line.split(this.delimiter, MAX_CELLS + 1);
      this.checkWidth(cells);
      this.add(cells.map(unquotedCell), 1);
    }
  }

  private addQuoted(bytes: Buffer): string {
    const { delimiter } = this;
    for (let done = 0; done < bytes.length;) {
      const start = done;
      try {
        parse(bytes.subarray(start), {
          delimiter,
          record_delimiter: LINE_ENDS,
          ignore_last_delimiters: MAX_CELLS + 1,
          ltrim: true,
          raw: true,
          relax_column_count: true,
          relax_quotes: true,
          on_record: (parsed, context) => {
            const { record, raw } = parsed as unknown as { record: string[]; raw: string };
            this.checkWidth(record);
            this.add(cellsOf(record, raw, delimiter), 1 + countLines(raw.trimEnd()));
            done = start + context.bytes;
            return null;
          },
        });
        break;
      } catch (error) {
        if (error instanceof CsvError && error.code === 'CSV_QUOTE_NOT_CLOSED')
          return bytes.toString('utf8', done);
        if (!(error instanceof TextAfterQuote)) throw error;
        if (delimiter !== '\t') {
          throw this.error(
            'text follows the closing quote of a cell',
            'Inside a quoted cell, write each quote twice ("").',
          );
        }
        // TSV is often written with no quoting at all, so the quotes of this line are plain text.
        const end = bytes.indexOf('\n', done) + 1 || bytes.length;
        this.addUnquoted(bytes.toString('utf8', done, end));
        done = end;
      }
    }
    return '';
  }

  private checkWidth(row: Row): void {
    if (row.length <= MAX_CELLS) return;
    throw this.error(
      `the row is over the limit of ${formatInteger(MAX_COLUMNS)} columns`,
      'Check the line breaks.',
    );
  }

  private add(row: Row, lines: number): void {
    this.batch.rows.push(row);
    this.batch.places.push(this.line);
    this.line += lines;
  }
}

/** Null where there is nothing, a number for a short integer that prints as it was written, else trimmed text. */
function unquotedCell(written: string): string | number | null {
  const text = written.trim();
  return text.length < 10 && SHORT_INTEGER.test(text) ? Number(text) : text || null;
}

/**
 * Tells quoted values from unquoted ones by the raw text of their row, so that `""` is not null and spaces inside
 * quotes are kept. csv-parse's `cast` option reports the same, but takes seven times as long.
 */
function cellsOf(values: readonly string[], raw: string, delimiter: string): Row {
  let start = 0;
  return values.map((value) => {
    let end = raw.indexOf(delimiter, start);
    for (let at = value.indexOf(delimiter); at >= 0; at = value.indexOf(delimiter, at + 1))
      end = raw.indexOf(delimiter, end + 1);
    const written = raw.slice(start, end < 0 ? undefined : end).trim();
    start = end + 1;
    if (!written.startsWith('"')) return unquotedCell(value);
    if (written === quote(value)) return unescapeFormula(value);
    // Where anything follows the closing quote, even a space, csv-parse leaves the quotes in the value.
    const inside = value.trimEnd().slice(1, -1);
    if (written === quote(inside)) return unescapeFormula(inside);
    if (value.includes(delimiter) || LINE_END.test(value)) throw new TextAfterQuote();
    // Files written with no quoting at all have cells such as: "Risk" means ...
    return written;
  });
}

function quote(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}
