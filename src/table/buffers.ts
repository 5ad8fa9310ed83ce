/** Cells to Arrow buffers and back, without Arrow's builders and visitors, which cost a call a value. */
import { isAscii } from 'node:buffer';
import { Bool, DataType, Field, Float64, Int32, Int64, List, makeData } from 'apache-arrow';
import { Precision, TimestampMillisecond, TimeUnit, Utf8, util } from 'apache-arrow';
import type { Data } from 'apache-arrow';
import type { Cell, ColumnType } from './column.js';

export function toData(type: ColumnType, values: ArrayLike<Cell>): Data {
  const { length } = values;
  const shape = validityOf(values);
  switch (type) {
    case 'int':
      return makeData({ ...shape, type: new Int32(), data: fill(new Int32Array(length), values) });
    case 'float':
      return makeData({ ...shape, type: new Float64(), data: fill(new Float64Array(length), values) });
    case 'long':
      return makeData({ ...shape, type: new Int64(), data: toInt64s(values) });
    case 'timestamp':
      return makeData({ ...shape, type: new TimestampMillisecond('UTC'), data: toInt64s(values) });
    case 'boolean':
      return makeData({ ...shape, type: new Bool(), data: util.packBools(Array.from(values)) });
    case 'string':
      return makeData({ ...shape, type: new Utf8(), ...toUtf8(values) });
    default: {
      const valueOffsets = new Int32Array(length + 1);
      const items: Cell[] = [];
      for (let row = 0; row < length; row++) {
        const list = values[row];
        if (Array.isArray(list)) for (const item of list) items.push(item);
        valueOffsets[row + 1] = items.length;
      }
      const child = toData(type === 'number_list' ? 'float' : 'string', items);
      return makeData({ ...shape, type: new List(new Field('item', child.type, true)), valueOffsets, child });
    }
  }
}

function validityOf(values: ArrayLike<Cell>) {
  const nullBitmap = new Uint8Array((values.length + 7) >> 3);
  let nullCount = 0;
  for (let row = 0; row < values.length; row++) {
    if (isMissing(values[row])) nullCount++;
    else nullBitmap[row >> 3]! |= 1 << (row & 7);
  }
  return { length: values.length, nullCount, nullBitmap };
}

function isMissing(value: Cell | undefined): boolean {
  return value === null || value === undefined || Number.isNaN(value);
}

function fill<Numbers extends Int32Array | Float64Array>(numbers: Numbers, values: ArrayLike<Cell>): Numbers {
  for (let row = 0; row < values.length; row++) numbers[row] = Number(values[row]);
  return numbers;
}

function toInt64s(values: ArrayLike<Cell>): BigInt64Array {
  return BigInt64Array.from(values, (value) =>
    typeof value === 'bigint' ? value : BigInt(Math.trunc(Number(value)) || 0),
  );
}

function toUtf8(values: ArrayLike<Cell>): { data: Uint8Array; valueOffsets: Int32Array } {
  const texts = new Array<string>(values.length);
  const valueOffsets = new Int32Array(values.length + 1);
  let units = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    texts[row] = typeof value === 'string' ? value : isMissing(value) ? '' : String(value);
    valueOffsets[row + 1] = units += texts[row]!.length;
  }
  // Short ASCII values, such as ids, are encoded in one call, and their lengths are their offsets.
  if (units < Math.min(64 * texts.length, 2 ** 28)) {
    const data = Buffer.from(texts.join(''));
    if (data.length === units) return { data, valueOffsets };
  }
  const data = Buffer.alloc(texts.reduce((bytes, text) => bytes + Buffer.byteLength(text), 0));
  let end = 0;
  texts.forEach((text, row) => (valueOffsets[row + 1] = end += data.write(text, end)));
  return { data, valueOffsets };
}

/** Whether `data` is laid out as `toData` does it. An Arrow file may hold other types. */
export function isNative(data: Data): boolean {
  const { type } = data;
  if (DataType.isList(type)) return isNative(data.children[0]!);
  if (DataType.isFloat(type)) return type.precision !== Precision.HALF;
  if (DataType.isTimestamp(type)) return type.unit === TimeUnit.MILLISECOND;
  if (DataType.isInt(type)) return type.isSigned;
  return DataType.isBool(type) || DataType.isUtf8(type);
}

function bitAt(bits: Uint8Array, index: number): number {
  return (bits[index >> 3]! >> (index & 7)) & 1;
}

/** Copies a native numeric, boolean or timestamp chunk into `numbers`, with NaN for null. */
export function copyNumbers(data: Data, numbers: Float64Array): void {
  const { length, offset, nullBitmap } = data;
  const values = data.values as Uint8Array | Float64Array | BigInt64Array;
  if (DataType.isBool(data.type)) {
    for (let row = 0; row < length; row++) numbers[row] = bitAt(values as Uint8Array, offset + row);
  } else if (values instanceof BigInt64Array) {
    for (let row = 0; row < length; row++) numbers[row] = Number(values[row]);
  } else numbers.set(values.subarray(0, length));
  if (data.nullCount === 0) return;
  for (let row = 0; row < length; row++) if (!bitAt(nullBitmap, offset + row)) numbers[row] = NaN;
}

/** A function from a row of a native chunk to its cell. `scan` says that most rows will be asked for. */
export function cellReader(data: Data, scan: boolean): (row: number) => Cell {
  const read = valueReader(data, scan);
  if (data.nullCount === 0) return read;
  const { nullBitmap, offset } = data;
  return (row) => (bitAt(nullBitmap, offset + row) ? read(row) : null);
}

function valueReader(data: Data, scan: boolean): (row: number) => Cell {
  const offsets = data.valueOffsets as Int32Array;
  if (DataType.isList(data.type)) {
    const item = cellReader(data.children[0]!, false);
    return (row) => {
      const list: Cell[] = [];
      for (let at = offsets[row]!; at < offsets[row + 1]!; at++) list.push(item(at));
      return list as Cell;
    };
  }
  const values = data.values as Uint8Array | Float64Array | BigInt64Array;
  if (DataType.isBool(data.type)) return (row) => bitAt(values as Uint8Array, data.offset + row) === 1;
  if (DataType.isUtf8(data.type)) {
    const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
    const [start, end] = [offsets[0]!, offsets[data.length]!];
    if (scan && end - start < Math.min(64 * data.length, 2 ** 28) && isAscii(bytes.subarray(start, end))) {
      const text = bytes.toString('latin1', start, end);
      return (row) => text.slice(offsets[row]! - start, offsets[row + 1]! - start);
    }
    return (row) => bytes.toString('utf8', offsets[row], offsets[row + 1]);
  }
  if (values instanceof BigInt64Array) return (row) => exactInteger(values[row]!);
  return (row) => (Number.isNaN(values[row]) ? null : values[row]!);
}

export function exactInteger(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}
