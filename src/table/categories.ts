import { type Data, DataType } from 'apache-arrow';
import { cellReader } from './buffers.js';
import { type Table, textsOf } from './table.js';

const MOST_LEVELS = 1000;
const LONGEST_LEVEL = 64;
const SLOTS = 4096;

interface Level {
  bytes: Uint8Array;
  text: string;
}

/** As `textsOf`, but a column of a few short values gets one string for each, not one for each row. */
export function sharedTextsOf(table: Table, name: string): (string | null)[] {
  const chunks = (table.getChild(name)?.data ?? []) as readonly Data[];
  if (!chunks.some(({ type }) => DataType.isUtf8(type))) return textsOf(table, name);
  const texts = new Array<string | null>(table.numRows);
  const levels = new Levels();
  let at = 0;
  for (const chunk of chunks) {
    if (!levels.read(chunk, texts, at)) return textsOf(table, name);
    at += chunk.length;
  }
  return texts;
}

/** A hash table from bytes to their text. */
class Levels {
  readonly #slots = new Array<Level | null>(SLOTS).fill(null);
  #size = 0;

  /** Puts a chunk's texts in `texts`, from `at` on. False where they are too many or too long to share. */
  read(chunk: Data, texts: (string | null)[], at: number): boolean {
    const bytes = chunk.values as Uint8Array;
    const offsets = chunk.valueOffsets as Int32Array;
    const slots = this.#slots;
    const { length, nullCount } = chunk;
    const read = cellReader(chunk, false);
    for (let row = 0; row < length; row++) {
      if (nullCount > 0 && !chunk.getValid(row)) {
        texts[at + row] = null;
        continue;
      }
      const start = offsets[row]!;
      const end = offsets[row + 1]!;
      if (end - start > LONGEST_LEVEL) return false;
      let hash = 0;
      for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i]!, 0x9e3779b1);
      let slot = (hash >>> 20) & (SLOTS - 1);
      while (slots[slot] && !spells(slots[slot]!, bytes, start, end)) slot = (slot + 1) & (SLOTS - 1);
      if (!slots[slot]) {
        if (++this.#size > MOST_LEVELS) return false;
        slots[slot] = { bytes: new Uint8Array(bytes.subarray(start, end)), text: read(row) as string };
      }
      texts[at + row] = slots[slot]!.text;
    }
    return true;
  }
}

function spells({ bytes: own }: Level, bytes: Uint8Array, start: number, end: number): boolean {
  if (own.length !== end - start) return false;
  for (let i = 0; i < own.length; i++) if (own[i] !== bytes[start + i]) return false;
  return true;
}
