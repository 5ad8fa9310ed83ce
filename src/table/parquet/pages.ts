/** The body of a version 1 data page: repetition levels, definition levels, then the values in PLAIN. */
import { toBits, toInt64s } from '../buffers.js';
import type { Cell, ColumnType } from '../column.js';

export interface Page {
  body: Buffer;
  /** The number of levels: values, nulls and empty lists. */
  count: number;
}

/** Definition levels within a list column. */
const [NO_LIST, EMPTY_LIST, NULL_ITEM, ITEM] = [0, 1, 2, 3];

export function encodePage(type: ColumnType, cells: readonly Cell[]): Page {
  if (type !== 'number_list' && type !== 'string_list') {
    const defined = cells.map((cell) => (cell === null ? 0 : 1));
    const values = plain(
      type,
      cells.filter((cell) => cell !== null),
    );
    return { body: Buffer.concat([levels(defined, 1), values]), count: cells.length };
  }
  const repeated: number[] = [];
  const defined: number[] = [];
  const items: Cell[] = [];
  for (const list of cells) {
    if (!Array.isArray(list) || list.length === 0) {
      repeated.push(0);
      defined.push(list === null ? NO_LIST : EMPTY_LIST);
      continue;
    }
    list.forEach((item, at) => {
      repeated.push(at === 0 ? 0 : 1);
      defined.push(item === null ? NULL_ITEM : ITEM);
      if (item !== null) items.push(item);
    });
  }
  const values = plain(type === 'number_list' ? 'float' : 'string', items);
  return { body: Buffer.concat([levels(repeated, 1), levels(defined, 2), values]), count: defined.length };
}

/** One run of the RLE and bit-packing hybrid, behind its length. */
function levels(values: readonly number[], width: 1 | 2): Buffer {
  const same = values.every((value) => value === values[0]);
  const groups = (values.length + 7) >> 3;
  const header: number[] = [];
  let rest = same ? values.length * 2 : groups * 2 + 1;
  for (; rest > 0x7f; rest >>>= 7) header.push((rest & 0x7f) | 0x80);
  header.push(rest);

  const start = 4 + header.length;
  const bytes = Buffer.alloc(start + (same ? 1 : groups * width));
  bytes.writeUInt32LE(bytes.length - 4);
  bytes.set(header, 4);
  if (same) bytes[start] = values[0]!;
  else values.forEach((value, at) => (bytes[start + ((at * width) >> 3)]! |= value << ((at * width) & 7)));
  return bytes;
}

function plain(type: ColumnType, values: readonly Cell[]): Uint8Array {
  if (type === 'boolean') return toBits(values);
  if (type === 'int') return new Uint8Array(new Int32Array(values as number[]).buffer);
  if (type === 'float') return new Uint8Array(new Float64Array(values as number[]).buffer);
  if (type !== 'string') return new Uint8Array(toInt64s(values).buffer);
  const texts = values as string[];
  const bytes = Buffer.allocUnsafe(texts.reduce((size, text) => size + 4 + Buffer.byteLength(text), 0));
  let at = 0;
  for (const text of texts) {
    const length = bytes.write(text, at + 4);
    at = bytes.writeUInt32LE(length, at) + length;
  }
  return bytes;
}
