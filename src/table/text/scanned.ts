/** Records that are positions in the scanned text, so that a cell costs nothing until it is asked for. */
import { type Data, makeData, Utf8 } from 'apache-arrow';
import { toData } from '../buffers.js';
import { APOSTROPHE, DELETE, QUOTE, SPACE } from './codes.js';
import { readDecimal } from './decimal.js';
import { unguard } from './guard.js';
import type { Reading } from './infer.js';
import type { Records, Row } from './records.js';
import { type DecimalMark, isMissingText, numberText, parseNumber } from './scalars.js';

const SHORT_WHOLE = /^(?:0|[1-9]\d{0,8})$/;
/** Longer texts are encoded more quickly by Node than by a loop. */
const SHORT_TEXT = 64;
const NO_MARK = -1;

export class ScannedRecords implements Records {
  #bytes: Uint8Array | undefined;

  constructor(
    private readonly text: string,
    /** A start and an end for each cell. In a quoted cell they lie inside the quotes, and the start is `~start`. */
    private readonly bounds: Int32Array,
    /** Where each row begins in `bounds`, and then where the last one ends. */
    private readonly starts: readonly number[],
    readonly places: readonly number[],
  ) {}

  width(row: number): number {
    return (this.starts[row + 1]! - this.starts[row]!) >> 1;
  }

  /**
   * Null where there is nothing, a number where it is a short whole number that prints as it was written, and
   * otherwise text. Spaces outside quotes are dropped.
   */
  cell(row: number, position: number): string | number | null | undefined {
    if (position >= this.width(row)) return undefined;
    const at = this.starts[row]! + 2 * position;
    const start = this.bounds[at]!;
    const text = this.text.slice(start < 0 ? ~start : start, this.bounds[at + 1]);
    if (start < 0) return unguard(text.includes('"') ? text.replaceAll('""', '"') : text);
    return SHORT_WHOLE.test(text) ? Number(text) : text.trim() || null;
  }

  row(row: number): Row {
    const cells: unknown[] = [];
    for (let position = 0; position < this.width(row); position++) cells.push(this.cell(row, position));
    return cells;
  }

  direct(rows: readonly number[], position: number, { type, mark }: Reading): Data | undefined {
    if (type === 'string') return this.#shortTexts(rows, position);
    if (type !== 'int' && type !== 'float') return undefined;
    const numbers = this.#numbers(rows, position, type === 'float' ? mark : undefined);
    return numbers && toData(type, numbers);
  }

  /** Fractions with `mark`, or with none, whole numbers of 32 bits. */
  #numbers(rows: readonly number[], position: number, mark?: DecimalMark): Float64Array | undefined {
    const { bounds, starts } = this;
    const { buffer, byteOffset, length } = (this.#bytes ??= narrowed(this.text));
    const bytes = new DataView(buffer, byteOffset, length);
    const markCode = mark ? mark.charCodeAt(0) : NO_MARK;
    const numbers = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) {
      const at = starts[rows[i]!]! + 2 * position;
      const start = bounds[at]!;
      const plain = readDecimal(bytes, start < 0 ? ~start : start, bounds[at + 1]!, markCode, numbers, i);
      if (plain && (mark || (numbers[i]! | 0) === numbers[i])) continue;
      const other = unusualNumber(String(this.cell(rows[i]!, position) ?? '').trim(), mark);
      if (other === undefined) return undefined;
      numbers[i] = other;
    }
    return numbers;
  }

  /** Short ASCII cells with nothing to trim or unescape, as ids and categories are. */
  #shortTexts(rows: readonly number[], position: number): Data | undefined {
    const { bounds, starts } = this;
    const bytes = (this.#bytes ??= narrowed(this.text));
    const { length } = rows;
    const valueOffsets = new Int32Array(length + 1);
    for (let i = 0; i < length; i++) {
      const at = starts[rows[i]!]! + 2 * position;
      const size = bounds[at + 1]! - (bounds[at]! < 0 ? ~bounds[at]! : bounds[at]!);
      if (size > SHORT_TEXT) return undefined;
      valueOffsets[i + 1] = valueOffsets[i]! + size;
    }
    const data = new Uint8Array(valueOffsets[length]!);
    const nullBitmap = new Uint8Array((length + 7) >> 3);
    let nullCount = 0;
    for (let i = 0, to = 0; i < length; i++) {
      const at = starts[rows[i]!]! + 2 * position;
      const quoted = bounds[at]! < 0;
      const start = quoted ? ~bounds[at]! : bounds[at]!;
      const end = bounds[at + 1]!;
      if (!quoted && start === end) {
        nullCount++;
        continue;
      }
      if (quoted ? bytes[start] === APOSTROPHE : bytes[start]! <= SPACE || bytes[end - 1]! <= SPACE)
        return undefined;
      for (let from = start; from < end; from++) {
        const code = bytes[from]!;
        if (code >= DELETE || code === QUOTE) return undefined;
        data[to++] = code;
      }
      nullBitmap[i >> 3]! |= 1 << (i & 7);
    }
    return makeData({ type: new Utf8(), length, nullCount, nullBitmap, valueOffsets, data });
  }
}

/** NaN for a missing value; a float such as `1e-07`; undefined for what would change the type of its column. */
function unusualNumber(text: string, mark: DecimalMark | undefined): number | undefined {
  if (isMissingText(text)) return NaN;
  const spelled = mark && numberText(text, mark);
  const value = spelled === undefined ? undefined : parseNumber(spelled);
  return typeof value === 'number' ? value : undefined;
}

/** One byte for each character, so that positions carry over. Those beyond ASCII stay beyond it. */
function narrowed(text: string): Uint8Array {
  if (Buffer.byteLength(text) === text.length) return Buffer.from(text, 'latin1');
  const wide = new Uint16Array(text.length);
  Buffer.from(wide.buffer).write(text, 'utf16le');
  return new Uint8Array(new Uint8ClampedArray(wide).buffer);
}
