/**
 * Arrow's JavaScript reader believes every length that a file states, so one damaged byte can make it loop
 * for minutes or drop the remaining rows. These checks hold the lengths against the bytes that are there.
 */
import fs from 'node:fs';
import { DataType } from 'apache-arrow';
import type { Data } from 'apache-arrow';

/** The slots of a FlatBuffers table that lead elsewhere: to a table, a vector of tables, or a vector of n-byte items. */
type Layout = Record<number, { table: Layout } | { tables: Layout } | number>;

// Slot numbers are those of Schema.fbs, Message.fbs and File.fbs in the Arrow format.
const PAIRS = { tables: { 0: 1, 1: 1 } };
const FIELD: Layout = { 0: 1, 6: PAIRS };
FIELD[5] = { tables: FIELD };
const SCHEMA: Layout = { 1: { tables: FIELD }, 2: PAIRS };
const BATCH: Layout = { 1: 16, 2: 16, 4: 8 };
const HEADERS: Record<number, Layout> = { 1: SCHEMA, 2: { 1: { table: BATCH } }, 3: BATCH };
const BLOCK_BYTES = 24;
const FOOTER: Layout = { 1: { table: SCHEMA }, 2: BLOCK_BYTES, 3: BLOCK_BYTES, 4: PAIRS };

/** Where a slot's value stands, or 0 where the table leaves it out. */
function slotAt(bytes: Buffer, table: number, slot: number): number {
  const directory = table - bytes.readInt32LE(table);
  const offset =
    4 + 2 * slot < bytes.readInt16LE(directory) ? bytes.readInt16LE(directory + 4 + 2 * slot) : 0;
  return offset && table + offset;
}

const follow = (bytes: Buffer, at: number): number => at + bytes.readInt32LE(at);

function verifyTable(bytes: Buffer, table: number, layout: Layout, budget = { tables: bytes.length }): void {
  if (budget.tables-- < 0) throw new Error('its description loops');
  for (const [slot, kind] of Object.entries(layout)) {
    const at = slotAt(bytes, table, Number(slot));
    if (!at) continue;
    const target = follow(bytes, at);
    if (typeof kind !== 'number' && 'table' in kind) {
      verifyTable(bytes, target, kind.table, budget);
      continue;
    }
    const end = target + 4 + bytes.readUInt32LE(target) * (typeof kind === 'number' ? kind : 4);
    if (end > bytes.length) throw new Error('a list runs past its end');
    if (typeof kind === 'number') continue;
    for (let item = target + 4; item < end; item += 4)
      verifyTable(bytes, follow(bytes, item), kind.tables, budget);
  }
}

/** Checks the footer, if there is one, and the description of every batch. */
export function verifyMessages(descriptor: number, hasFooter: boolean): void {
  const { size } = fs.fstatSync(descriptor);
  const read = (start: number, length: number): Buffer => {
    if (start < 0 || length < 0 || start + length > size) throw new Error('an offset lies outside the file');
    const bytes = Buffer.alloc(length);
    fs.readSync(descriptor, bytes, 0, length, start);
    return bytes;
  };
  /** Where the next message starts, or undefined at the mark that ends a stream. */
  const verifyMessage = (start: number): number | undefined => {
    if (read(start, 4).readInt32LE() === -1) start += 4;
    const bytes = read(start + 4, read(start, 4).readInt32LE());
    if (bytes.length === 0) return undefined;
    const message = follow(bytes, 0);
    const header = HEADERS[bytes.readUInt8(slotAt(bytes, message, 1))];
    if (!header) throw new Error('a message is of no known kind');
    verifyTable(bytes, message, { 2: { table: header }, 4: PAIRS });
    const body = slotAt(bytes, message, 3);
    const end = start + 4 + bytes.length + (body && Number(bytes.readBigUInt64LE(body)));
    if (end > size) throw new Error('it ends inside a batch');
    return end;
  };
  if (!hasFooter) {
    for (let at: number | undefined = 0; at !== undefined && at < size;) at = verifyMessage(at);
    return;
  }
  const tail = read(size - 10, 10);
  if (tail.toString('latin1', 4) !== 'ARROW1') throw new Error('it has no footer');
  const footer = read(size - 10 - tail.readInt32LE(), tail.readInt32LE());
  verifyTable(footer, follow(footer, 0), FOOTER);
  for (const slot of [2, 3]) {
    const at = slotAt(footer, follow(footer, 0), slot);
    const blocks = at && follow(footer, at);
    for (let block = 0; at && block < footer.readUInt32LE(blocks); block++) {
      const start = Number(footer.readBigUInt64LE(blocks + 4 + block * BLOCK_BYTES));
      if (verifyMessage(start) === undefined) throw new Error('a batch is missing');
    }
  }
}

/** Checks that the offsets of texts and lists rise, and stay within what they point into. */
export function verifyData(data: Data): void {
  const { type, length } = data;
  const offsets = data.valueOffsets as Int32Array | BigInt64Array | undefined;
  const values = data.values as ArrayLike<unknown> | undefined;
  if (offsets && length > 0) {
    const limit = data.children[0]?.length ?? values?.length ?? 0;
    for (let row = 0; row < length; row++) {
      const [start, end] = [offsets[row]!, offsets[row + 1]!];
      if (!(start >= 0 && start <= end && end <= limit)) throw new Error('an offset lies outside its column');
    }
  } else if (values && values.length < (DataType.isBool(type) ? length / 8 : length)) {
    throw new Error('a column has fewer values than rows');
  }
  for (const child of [...data.children, ...(data.dictionary?.data ?? [])]) verifyData(child as Data);
}
