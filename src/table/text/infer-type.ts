/** The type of a column whose file states none, from all of its values. */
import { clip } from '../../base/format.js';
import type { Cell, ColumnType } from '../column.js';
import type { Input } from '../input.js';
import { TO_CELL, toText } from '../values.js';
import {
  type DecimalMark,
  isMissingText,
  numberText,
  parseBoolean,
  parseList,
  parseNumber,
  parseTime,
} from './scalars.js';

export interface Dialect {
  /** In JSON a number has no quotes, so a column of nothing but `"4"` is text unless the caller knows it. */
  quotesMeanText?: boolean;
  /** The decimal mark that the first rows prove. */
  mark?: DecimalMark;
  /** Semicolons suggest a locale in which `1.234` is a whole number. */
  semicolons?: boolean;
}

/** How to read a column. */
export interface InferredType {
  type: ColumnType;
  mark: DecimalMark;
}

// The readings that a value allows. A column allows those that all its values do.
const [POINT, COMMA, BOOLEAN, TIME, NUMBERS, STRINGS] = [1, 2, 4, 8, 16, 32];
const NUMBER = POINT | COMMA;
const ANY = 63;

/** From narrow to wide. `digits` is a whole number beyond 64 bits, which only text keeps exactly. */
const WIDTHS = ['int', 'long', 'float', 'string'] as const;
const [INT, LONG, FLOAT, DIGITS] = [0, 1, 2, 3];

function widthOf(value: number | bigint): number {
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? LONG : DIGITS;
  return (value | 0) === value ? INT : Number.isSafeInteger(value) ? LONG : FLOAT;
}

function listReadings(list: readonly unknown[]): number {
  let allowed = NUMBERS | STRINGS;
  for (const item of list) {
    if (item !== null) allowed &= typeof item === 'number' ? NUMBERS : typeof item === 'string' ? STRINGS : 0;
  }
  return allowed;
}

/** The commonest text in a column of floats, for which this one test is enough. */
function isFraction(value: unknown): boolean {
  return typeof value === 'string' && value.length < 30 && /^-?(?:0|[1-9]\d*)\.\d+$/.test(value);
}

function areNumbers(values: readonly unknown[]): boolean {
  const filled = values.flatMap((value) => toText(value) ?? []);
  return (
    filled.length > 1 &&
    filled.every((text) => (numberText(text, '.') ?? numberText(text, ',')) !== undefined)
  );
}

interface Example {
  text: string;
  row: number;
}

export class TypeInference {
  private allowed = ANY;
  private pointWidth = INT;
  private commaWidth = INT;
  /** Whether any value was a number, truth value or list with no quotes around it, or the caller expects one. */
  private bare = false;
  private missingWord = false;
  private nested = false;
  /** The first value that is another number with each decimal mark, and the first such with a comma. */
  private ambiguous?: Example;
  private ambiguousWithComma?: Example;
  /** The first value that is no number, in a column that otherwise looks numeric. */
  private nonNumber?: Example;

  constructor(
    private readonly input: Input,
    private readonly name: string,
    private readonly dialect: Dialect,
  ) {
    if (input.options.textColumns?.includes(name)) this.allowed = 0;
    this.bare = input.options.knownColumns?.includes(name) ?? false;
  }

  observe(values: readonly unknown[], firstRow: number): void {
    for (let at = 0; at < values.length && this.allowed !== 0; at++) {
      const value = values[at];
      if (value === null || value === undefined) continue;
      // Once a column is known to hold numbers, a small whole one can change nothing.
      if (typeof value === 'number' && (value | 0) === value && this.bare && this.allowed <= NUMBER) continue;
      if (this.allowed === POINT && this.pointWidth === FLOAT && isFraction(value)) continue;
      const allows =
        typeof value === 'string' ? this.ofText(value.trim(), firstRow + at) : this.ofValue(value);
      if (
        (this.allowed & allows) === 0 &&
        this.allowed & NUMBER &&
        (this.allowed !== ANY || areNumbers(values.slice(at + 1, at + 4)))
      ) {
        this.nonNumber = { text: clip(toText(value) ?? '', 40), row: firstRow + at };
      }
      this.allowed &= allows;
    }
  }

  private ofValue(value: unknown): number {
    this.bare = true;
    if (typeof value === 'number' || typeof value === 'bigint') {
      const width = Number.isNaN(value) ? INT : widthOf(value);
      if (width > this.pointWidth) this.pointWidth = width;
      if (width > this.commaWidth) this.commaWidth = width;
      return NUMBER;
    }
    if (typeof value === 'boolean') return BOOLEAN;
    if (value instanceof Date) return TIME;
    const allows = Array.isArray(value) ? listReadings(value) : 0;
    this.nested ||= allows === 0;
    return allows;
  }

  private ofText(text: string, row: number): number {
    const point = this.allowed & POINT ? numberText(text, '.') : undefined;
    const comma = this.allowed & COMMA ? numberText(text, ',') : undefined;
    if (point !== undefined || comma !== undefined) {
      if (point !== undefined && (this.pointWidth < FLOAT || point.length > 18)) {
        this.pointWidth = Math.max(this.pointWidth, widthOf(parseNumber(point)));
      }
      if (comma !== undefined) this.commaWidth = Math.max(this.commaWidth, widthOf(parseNumber(comma)));
      if (point === undefined) return COMMA;
      if (comma === undefined) return POINT;
      if (point !== comma) this.ambiguous ??= { text, row };
      if (text.includes(',')) this.ambiguousWithComma ??= { text, row };
      return NUMBER;
    }
    if (isMissingText(text)) {
      this.missingWord ||= /[a-z]/i.test(text);
      return ANY;
    }
    if (parseBoolean(text) !== undefined) return BOOLEAN;
    if (parseTime(text) !== undefined) return TIME;
    const list = parseList(text);
    return list ? listReadings(list) : 0;
  }

  /** The best reading of the values so far. */
  reading(): InferredType {
    const { allowed, dialect } = this;
    const plain = (type: ColumnType): InferredType => ({ type, mark: '.' });
    // With no value at all it is numeric, so that a test of a score that is wholly missing is errored, not refused.
    if (allowed === ANY) return plain(this.missingWord && dialect.quotesMeanText ? 'string' : 'float');
    if (allowed & TIME) return plain('timestamp');
    if (dialect.quotesMeanText && !this.bare) return plain('string');
    if (allowed & BOOLEAN) return plain('boolean');
    if (allowed & (NUMBERS | STRINGS)) return plain(allowed & NUMBERS ? 'number_list' : 'string_list');
    const mark = this.mark();
    if (!(allowed & (mark === '.' ? POINT : COMMA))) return plain('string');
    return { type: WIDTHS[mark === '.' ? this.pointWidth : this.commaWidth]!, mark };
  }

  private mark(): DecimalMark {
    const { decimal } = this.input.options;
    // Where it makes no difference the answer is always the same, so that no batch is read twice for it.
    if (this.allowed === NUMBER) return this.ambiguous ? (decimal ?? this.dialect.mark ?? '.') : '.';
    if (decimal) return decimal;
    // Beside numbers with a point, "1,2" is a list of two.
    return this.allowed === COMMA && this.dialect.mark !== '.' ? ',' : '.';
  }

  /** The reading once every value has been seen. Refuses to guess at a decimal mark. */
  settle(placeOf: (row: number) => string): InferredType {
    const { input, name, dialect, nonNumber } = this;
    const reading = this.reading();
    const doubt = dialect.semicolons ? this.ambiguous : this.ambiguousWithComma;
    if (
      doubt &&
      this.allowed === NUMBER &&
      reading.type !== 'string' &&
      !input.options.decimal &&
      !dialect.mark
    ) {
      const [point, comma] = [numberText(doubt.text, '.'), numberText(doubt.text, ',')];
      throw input.error(
        `"${doubt.text}" in column "${name}" could be ${point} or ${comma}`,
        `Name the decimal mark: --decimal . for ${point}, or --decimal , for ${comma}.`,
        placeOf(doubt.row),
      );
    }
    if (this.nested) input.notify(`column "${name}" is nested, so it is read as JSON text.`);
    else if (nonNumber && (this.bare || !dialect.quotesMeanText)) {
      input.notify(
        `column "${name}" is read as text, because "${nonNumber.text}" (${placeOf(nonNumber.row)}) is not a number.`,
      );
    }
    return reading;
  }
}

function toNumbers(values: readonly unknown[], mark: DecimalMark): Float64Array {
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (typeof value !== 'string') numbers[row] = typeof value === 'number' ? value : Number(value ?? NaN);
    else {
      // `TypeInference` has checked the spelling. Zero may be blank text, so it takes the long way, like NaN.
      numbers[row] = (mark === '.' && Number(value)) || Number(numberText(value.trim(), mark));
    }
  }
  return numbers;
}

const FROM_TEXT: Partial<Record<ColumnType, (text: string) => unknown>> = {
  boolean: parseBoolean,
  timestamp: parseTime,
  number_list: parseList,
  string_list: parseList,
};

export function toCells(values: readonly unknown[], { type, mark }: InferredType): ArrayLike<Cell> {
  if (type === 'string') return values.map(toText);
  if (type === 'int' || type === 'float') return toNumbers(values, mark);
  const toCell = TO_CELL[type];
  const fromText =
    FROM_TEXT[type] ??
    ((text: string) => {
      const spelled = numberText(text, mark);
      return spelled === undefined ? null : parseNumber(spelled);
    });
  return values.map((value) => toCell(typeof value === 'string' ? fromText(value.trim()) : value));
}
