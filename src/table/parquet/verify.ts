/**
 * hyparquet allocates whatever a page header states, so a few bytes can exhaust memory, and it has no public way
 * to read a header first. This walks the headers of a column chunk and checks them against the footer and the limits.
 */
import { MAX_GROUP_ROWS, MAX_NESTING, MAX_UNPACKED_BYTES } from '../limits.js';

/** A Thrift struct by field id, with only its integers and nested structs. */
type Struct = Partial<Record<number, number | { [id: number]: Struct[number] }>>;

// Field ids of PageHeader in parquet.thrift. In each of the three kinds of page, field 1 counts the values.
const [UNPACKED_SIZE, PACKED_SIZE, DATA_PAGE, DICTIONARY_PAGE, DATA_PAGE_V2] = [2, 3, 5, 7, 8];
// Types of Thrift's compact protocol.
const [TRUE, FALSE, I16, I64, BINARY, STRUCT] = [1, 2, 4, 6, 8, 12];

/** `values` is the number of values that the footer gives for the chunk. */
export function verifyPages(chunk: Buffer, values: number): void {
  let at = 0;
  const varint = (): number => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = chunk.readUInt8(at++);
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  };
  const integer = (): number => {
    const zigzag = varint();
    return zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
  };
  const struct = (depth: number): Struct => {
    const fields: Struct = {};
    for (let id = 0, byte; (byte = chunk.readUInt8(at++)) !== 0;) {
      const type = byte & 15;
      id = byte >> 4 ? id + (byte >> 4) : integer();
      if (type >= I16 && type <= I64) fields[id] = integer();
      else if (type === STRUCT && depth < MAX_NESTING) fields[id] = struct(depth + 1);
      else if (type === BINARY) at = varint() + at;
      else if (type !== TRUE && type !== FALSE) throw new Error('a page header cannot be read');
    }
    return fields;
  };

  // hyparquet, too, ignores a last single byte.
  for (let left = values, unpacked = 0; left > 0 && at < chunk.length - 1;) {
    const header = struct(0);
    const count = (page: number): number => size((header[page] as Struct | undefined)?.[1] ?? 0);
    at += size(header[PACKED_SIZE]);
    unpacked += size(header[UNPACKED_SIZE]);
    left -= count(DATA_PAGE) + count(DATA_PAGE_V2);
    if (unpacked > MAX_UNPACKED_BYTES || count(DICTIONARY_PAGE) > 2 * MAX_GROUP_ROWS)
      throw new Error('a column is larger than its footer says');
    if (left < 0) throw new Error('a page has more rows than its row group');
  }
}

function size(field: Struct[number]): number {
  if (typeof field !== 'number' || !(field >= 0)) throw new Error('a page header cannot be read');
  return field;
}
