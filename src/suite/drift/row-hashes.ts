import type { Values } from '../../query/values.js';
import { radixSorted } from '../../stats/radix-sort.js';

/** The high word of NaN, which no number and no character has. */
const NULL = 0x7ff80000;

/** Finds equal rows a column at a time, by a 53-bit hash. One table of a million rows in 18,000 has a false pair. */
export class RowHashes {
  /** Two words a row. */
  readonly #state: Int32Array;

  constructor(rows: number) {
    this.#state = new Int32Array(2 * rows);
  }

  add(values: Values): void {
    if (values instanceof Float64Array) addNumbers(this.#state, values);
    else addTexts(this.#state, values);
  }

  /** Rows that repeat an earlier one. */
  duplicates(): number {
    const state = this.#state;
    const hashes = new Float64Array(state.length / 2);
    for (let row = 0; row < hashes.length; row++)
      hashes[row] = (state[2 * row]! >>> 11) * 2 ** 32 + (state[2 * row + 1]! >>> 0);
    const sorted = radixSorted(hashes);
    let count = 0;
    for (let row = 1; row < hashes.length; row++) if (sorted[row] === sorted[row - 1]) count++;
    return count;
  }
}

function mix(state: Int32Array, at: number, word: number): void {
  const a = (Math.imul(state[at]! ^ word, 0x85ebca6b) + state[at + 1]!) | 0;
  const b = Math.imul((state[at + 1]! + word + 1) | 0, 0xc2b2ae35);
  state[at] = a ^ (a >>> 15);
  state[at + 1] = (b ^ (b >>> 13)) + a;
}

function addNumbers(state: Int32Array, values: Float64Array): void {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  for (let at = 0; at < words.length; at += 2) {
    const value = values[at >> 1]!;
    // NaN has many spellings in bits, and zero has two.
    mix(state, at, value ? words[at]! : 0);
    mix(state, at, value ? words[at + 1]! : value === 0 ? 0 : NULL);
  }
}

function addTexts(state: Int32Array, texts: readonly (string | null)[]): void {
  for (let row = 0; row < texts.length; row++) {
    const text = texts[row] ?? '';
    for (let i = 0; i < text.length; i++) mix(state, 2 * row, text.charCodeAt(i));
    mix(state, 2 * row, texts[row] === null ? NULL : ~text.length);
  }
}
