import { type Data, DataType } from 'apache-arrow';
import { cellReader } from './buffers.js';
import { type Table, textsOf } from './table.js';

const MOST_LEVELS = 1000;
const LONGEST_LEVEL = 64;

/** As `textsOf`, but a column of a few short values gets one string for each, not one for each row. */
export function sharedTextsOf(table: Table, name: string): (string | null)[] {
  const chunks = (table.getChild(name)?.data ?? []) as readonly Data[];
  if (!chunks.some(({ type }) => DataType.isUtf8(type))) return textsOf(table, name);
  const texts = new Array<string | null>(table.numRows);
  const levels = new Map<number, { bytes: Uint8Array; text: string }>();
  let at = 0;
  for (const chunk of chunks) {
    const [bytes, offsets] = [chunk.values as Uint8Array, chunk.valueOffsets as Int32Array];
    const read = cellReader(chunk, false);
    const hasNulls = chunk.nullCount > 0;
    for (let row = 0; row < chunk.length; row++) {
      if (hasNulls && !chunk.getValid(row)) {
        texts[at++] = null;
        continue;
      }
      const start = offsets[row]!;
      const length = offsets[row + 1]! - start;
      if (length > LONGEST_LEVEL || levels.size > MOST_LEVELS) return textsOf(table, name);
      let hash = length;
      for (let i = 0; i < length; i++) hash = (Math.imul(hash, 31) + bytes[start + i]!) & 0x3fffffff;
      let level = levels.get(hash);
      if (!level)
        levels.set(
          hash,
          (level = { bytes: bytes.subarray(start, start + length), text: read(row) as string }),
        );
      let same = level.bytes.length === length;
      for (let i = 0; same && i < length; i++) same = level.bytes[i] === bytes[start + i];
      texts[at++] = same ? level.text : (read(row) as string);
    }
  }
  return texts;
}
