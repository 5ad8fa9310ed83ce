/**
 * The columns that make up nearly every table of scores (plain numbers and text, in version 1 pages), copied
 * from hyparquet's decoded pages straight into Arrow buffers. Its general path makes a JavaScript value of
 * every cell and takes several times as long; whatever is not covered here goes that way.
 */
import { isUtf8 } from 'node:buffer';
import { Float64, Int32, Int64, makeData, Utf8 } from 'apache-arrow';
import type { Data } from 'apache-arrow';
import type { ColumnMetaData, Compressors, SchemaElement } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import type { ColumnType } from '../column.js';
import { MAX_UNPACKED_BYTES } from '../limits.js';

const STORED_AS: Partial<Record<ColumnType, string>> = {
  int: 'INT32',
  long: 'INT64',
  float: 'DOUBLE',
  string: 'BYTE_ARRAY',
};

/** Whether the stored bytes are the values, with no scale, unit or sign to apply. */
export function isDirect(element: SchemaElement, type: ColumnType): boolean {
  const { converted_type: converted, logical_type: logical } = element;
  if (
    element.type === undefined ||
    element.type !== STORED_AS[type] ||
    element.repetition_type === 'REPEATED'
  )
    return false;
  return converted ? /^(?:UTF8|INT_\d+)$/.test(converted) : logical === undefined;
}

/** The rows of one data page. */
interface Page {
  /** 1 for each row that has a value. */
  defined: Uint8Array;
  nulls: number;
  /** PLAIN values: the page's own, or the dictionary's. */
  values: Uint8Array;
  /** Which of the values each defined row has; in order where absent. */
  indices?: Uint32Array;
}

interface Chunk {
  bytes: ArrayBuffer;
  description: ColumnMetaData;
  element: SchemaElement;
  rows: number;
}

/** One column chunk, or undefined where it holds something that only the general path reads. */
export function readDirect(chunk: Chunk, compressors?: Compressors): Data | undefined {
  const pages = readPages(chunk, compressors);
  if (!pages) return undefined;
  const length = chunk.rows;
  const nullBitmap = new Uint8Array((length + 7) >> 3).fill(0xff);
  let [row, nullCount] = [0, 0];
  for (const { defined, nulls } of pages) {
    for (let at = 0; nulls > 0 && at < defined.length; at++)
      if (!defined[at]) nullBitmap[(row + at) >> 3]! &= ~(1 << ((row + at) & 7));
    row += defined.length;
    nullCount += nulls;
  }
  const shape = { length, nullBitmap, nullCount };
  if (chunk.element.type === 'BYTE_ARRAY') {
    const text = gatherText(pages, length);
    return isUtf8(text.data) ? makeData({ ...shape, ...text, type: new Utf8() }) : undefined;
  }
  if (chunk.element.type === 'INT32')
    return makeData({ ...shape, type: new Int32(), data: gatherWords(pages, length, 1) });
  const { buffer } = gatherWords(pages, length, 2);
  if (chunk.element.type === 'INT64')
    return makeData({ ...shape, type: new Int64(), data: new BigInt64Array(buffer) });
  const data = new Float64Array(buffer);
  for (row = 0; row < length; row++) {
    if (!Number.isNaN(data[row])) continue;
    nullBitmap[row >> 3]! &= ~(1 << (row & 7));
    shape.nullCount++;
  }
  return makeData({ ...shape, type: new Float64(), data });
}

const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function readPages(
  { bytes, description, element, rows }: Chunk,
  compressors?: Compressors,
): Page[] | undefined {
  const file = { view: new DataView(bytes), offset: 0 };
  const pages: Page[] = [];
  let dictionary: Uint8Array | undefined;
  for (let left = rows, unpacked = 0; left > 0;) {
    const header = parquetHeader(file);
    const data = header.data_page_header;
    const isIndexed = data?.encoding.endsWith('_DICTIONARY');
    const isPlain = data?.encoding === 'PLAIN';
    if (header.type !== 'DICTIONARY_PAGE' && !isPlain && !isIndexed) return undefined;
    unpacked += header.uncompressed_page_size;
    if (unpacked > MAX_UNPACKED_BYTES) throw new Error('a column is larger than its footer says');
    const packed = new Uint8Array(bytes, file.offset, header.compressed_page_size);
    file.offset += packed.length;
    const body = decompressPage(packed, header.uncompressed_page_size, description.codec, compressors);
    if (!data) {
      dictionary = body;
      continue;
    }
    if (data.num_values > left) throw new Error('a page has more rows than its row group');
    left -= data.num_values;
    const reader = { view: viewOf(body), offset: 0 };
    const defined = new Uint8Array(data.num_values);
    if (element.repetition_type === 'REQUIRED') defined.fill(1);
    else if (data.definition_level_encoding === 'RLE') readRleBitPackedHybrid(reader, 1, defined);
    else return undefined;
    let nulls = 0;
    for (let at = defined.indexOf(0); at >= 0 && at < defined.length; at++) if (!defined[at]) nulls++;
    if (isPlain) {
      pages.push({ defined, nulls, values: body.subarray(reader.offset) });
      continue;
    }
    if (!dictionary) return undefined;
    const indices = new Uint32Array(defined.length - nulls);
    const width = indices.length > 0 ? reader.view.getUint8(reader.offset++) : 0;
    if (width > 0) readRleBitPackedHybrid(reader, width, indices, body.length - reader.offset);
    pages.push({ defined, nulls, values: dictionary, indices });
  }
  return pages;
}

/** Values of one or two 32-bit words each, with zeros for null. */
function gatherWords(pages: readonly Page[], rows: number, width: 1 | 2): Int32Array {
  const words = new Int32Array(rows * width);
  let to = 0;
  for (const { defined, nulls, values, indices } of pages) {
    const size = 4 * width * defined.length;
    if (nulls === 0 && !indices && values.length >= size) {
      new Uint8Array(words.buffer).set(values.subarray(0, size), 4 * to);
      to += width * defined.length;
      continue;
    }
    const view = viewOf(values);
    for (let row = 0, next = 0; row < defined.length; row++, to += width) {
      if (!defined[row]) continue;
      const from = 4 * width * (indices ? indices[next++]! : next++);
      words[to] = view.getInt32(from, true);
      if (width === 2) words[to + 1] = view.getInt32(from + 4, true);
    }
  }
  return words;
}

function gatherText(pages: readonly Page[], rows: number): { data: Uint8Array; valueOffsets: Int32Array } {
  const valueOffsets = new Int32Array(rows + 1);
  const sources = new Int32Array(rows);
  let entries: number[] | undefined;
  let [row, size] = [0, 0];
  for (const { defined, values, indices } of pages) {
    const view = viewOf(values);
    if (indices) entries ??= entryOffsets(view);
    for (let at = 0, next = 0, from = 0; at < defined.length; at++) {
      if (defined[at]) {
        if (indices) from = entries![indices[next++]!] ?? values.length;
        const length = view.getUint32(from, true);
        sources[row] = from + 4;
        from += 4 + length;
        size += length;
        if (from > values.length) throw new Error('a text runs past its page');
      }
      valueOffsets[++row] = size;
    }
  }
  if (size > MAX_UNPACKED_BYTES) throw new Error('a column of one row group unpacks to over 1 GB, the limit');
  const data = new Uint8Array(size);
  row = 0;
  for (const { defined, values } of pages) {
    for (const last = row + defined.length; row < last; row++) {
      const end = valueOffsets[row + 1]!;
      let to = valueOffsets[row]!;
      let from = sources[row]!;
      // A subarray costs more than copying a few bytes.
      if (end - to > 64) data.set(values.subarray(from, from + end - to), to);
      else while (to < end) data[to++] = values[from++]!;
    }
  }
  return { data, valueOffsets };
}

function entryOffsets(dictionary: DataView): number[] {
  const offsets: number[] = [];
  for (let at = 0; at + 4 <= dictionary.byteLength; at += 4 + dictionary.getUint32(at, true))
    offsets.push(at);
  return offsets;
}
