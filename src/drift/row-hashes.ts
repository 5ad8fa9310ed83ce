import type { Values } from '../query/values.js';

/** The high word of NaN, which is no number's and no text's length. */
const NULL = 0x7ff80000;
/** A check for duplicates costs as much as three columns. */
const CHECK_AFTER_COLUMNS = [2, 8, 32];

/** Finds equal rows a column at a time, by a 53-bit hash. One table of a million rows in 18,000 has a false pair. */
export class RowHashes {
  /** Two words a row. */
  readonly #state: Int32Array;
  #columns = 0;
  #allDifferent = false;

  constructor(rows: number) {
    this.#state = new Int32Array(2 * rows);
  }

  add(values: Values): void {
    if (this.#allDifferent) return;
    if (values instanceof Float64Array) addNumbers(this.#state, values);
    else addTexts(this.#state, values);
    // A column or two of measurements tell all rows apart, and then no further one can make two equal.
    if (CHECK_AFTER_COLUMNS.includes(++this.#columns)) this.#allDifferent = this.duplicates() === 0;
  }

  /** Rows that repeat an earlier one. */
  duplicates(): number {
    if (this.#allDifferent) return 0;
    const state = this.#state;
    const hashes = new Float64Array(state.length / 2);
    for (let row = 0; row < hashes.length; row++)
      hashes[row] = (state[2 * row]! >>> 11) * 2 ** 32 + (state[2 * row + 1]! >>> 0);
    hashes.sort();
    let count = 0;
    for (let row = 1; row < hashes.length; row++) if (hashes[row] === hashes[row - 1]) count++;
    return count;
  }
}

/** Stirs two words into a row's state. */
function mix(state: Int32Array, at: number, low: number, high: number): void {
  const a = scramble(state[at]! ^ low, 0x85ebca6b);
  const b = scramble((state[at + 1]! + a + 1) ^ high, 0xc2b2ae35);
  const c = scramble((a + b) | 0, 0x27d4eb2f);
  state[at] = c;
  state[at + 1] = scramble(b ^ c, 0x165667b1);
}

function scramble(word: number, odd: number): number {
  const product = Math.imul(word ^ (word >>> 16), odd);
  return product ^ (product >>> 15);
}

function addNumbers(state: Int32Array, values: Float64Array): void {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  for (let at = 0; at < words.length; at += 2) {
    const value = values[at >> 1]!;
    // NaN has many spellings in bits, and zero has two.
    if (value) mix(state, at, words[at]!, words[at + 1]!);
    else mix(state, at, 0, value === 0 ? 0 : NULL);
  }
}

function addTexts(state: Int32Array, texts: readonly (string | null)[]): void {
  for (let row = 0; row < texts.length; row++) {
    const text = texts[row] ?? '';
    let low = 0;
    let high = texts[row] === null ? NULL : text.length;
    for (let i = 0; i < text.length; i++) {
      low = (Math.imul(low ^ text.charCodeAt(i), 0x85ebca6b) + high) | 0;
      high = Math.imul(high ^ (low >>> 13), 0xc2b2ae35);
    }
    mix(state, 2 * row, low, high);
  }
}
