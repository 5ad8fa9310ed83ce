import fs from 'node:fs/promises';
import {
  compressionRegistry,
  CompressionType,
  DataType,
  RecordBatchReader,
  util,
  Vector,
} from 'apache-arrow';
import type { AsyncRecordBatchStreamReader, Data, Field as ArrowField } from 'apache-arrow';
import { cellReader, isNative } from '../buffers.js';
import {
  type DeclaredColumn,
  declaredSource,
  decodeBatches,
  listType,
  type StoredColumn,
} from '../declared-types.js';
import type { Input } from '../input.js';
import { MAX_GROUP_ROWS, MAX_NESTING, MAX_UNPACKED_BYTES } from '../limits.js';
import type { TableSource } from '../options.js';
import { decodeLz4Frame } from './lz4.js';
import { verifyData, verifyMessages } from './verify.js';

/** Arrow IPC, as a file (Feather version 2) or as a stream. */
export async function openArrow(input: Input): Promise<TableSource> {
  await registerCodecs();
  const { reader, close } = await openReader(input);
  const { schema } = reader;
  await close();
  const metadata = Object.fromEntries(schema.metadata);
  const stored = schema.fields.map(({ name, type }: ArrowField<DataType>) => ({
    key: name,
    type: typeOf(type),
  }));
  return declaredSource(input, 'Arrow', { stored, metadata }, async function* (wanted) {
    const opened = await openReader(input);
    try {
      let rowStart = 0;
      for await (const batch of opened.reader) {
        if (batch.numRows > MAX_GROUP_ROWS)
          throw new Error(`a batch has over ${MAX_GROUP_ROWS} rows, the limit`);
        const decode = ({ key }: DeclaredColumn) => valuesOf(batch.getChild(key) as Vector<DataType>);
        yield* await decodeBatches(wanted, { rowStart, rowEnd: (rowStart += batch.numRows) }, decode);
      }
    } finally {
      await opened.close();
    }
  });
}

async function openReader(input: Input) {
  const handle = await fs.open(input.path);
  try {
    const { buffer: head } = await handle.read(Buffer.alloc(6), 0, 6, 0);
    if (head.toString('latin1') !== 'ARROW1' && head.readInt32LE() !== -1) {
      throw input.error(
        'this is not an Arrow IPC or Feather version 2 file',
        'Give it the ending of its format, or write it again with a current version of Arrow.',
      );
    }
    verifyMessages(handle.fd, head.readInt32LE() !== -1);
    const reader = (await RecordBatchReader.from(handle)) as AsyncRecordBatchStreamReader;
    await reader.open();
    if (!reader.schema) throw new Error('it has no schema');
    return { reader, close: () => handle.close() };
  } catch (error) {
    await handle.close();
    throw error;
  }
}

/** Arrow ships no codecs, and keeps them in one registry a process: a host program's own are left in place. */
async function registerCodecs(): Promise<void> {
  if (!compressionRegistry.get(CompressionType.LZ4_FRAME)) {
    compressionRegistry.set(CompressionType.LZ4_FRAME, {
      decode: (bytes) => decodeLz4Frame(bytes, MAX_UNPACKED_BYTES),
    });
  }
  if (!compressionRegistry.get(CompressionType.ZSTD)) {
    const { decompressZstd } = await import('hyparquet-compressors');
    compressionRegistry.set(CompressionType.ZSTD, { decode: (bytes) => decompressZstd(bytes) });
  }
}

function isList(type: DataType): boolean {
  return DataType.isList(type) || DataType.isLargeList(type) || DataType.isFixedSizeList(type);
}

function typeOf(type: DataType, depth = 0): StoredColumn['type'] {
  if (depth > MAX_NESTING || DataType.isInterval(type) || DataType.isUnion(type)) return 'unreadable';
  if (DataType.isDictionary(type)) return typeOf(type.dictionary as DataType, depth + 1);
  if (DataType.isInt(type) && type.bitWidth === 64 && !type.isSigned) return 'unsigned';
  if (DataType.isInt(type))
    return type.bitWidth < 32 || (type.bitWidth === 32 && type.isSigned) ? 'int' : 'long';
  if (DataType.isFloat(type) || DataType.isDecimal(type)) return 'float';
  if (DataType.isBool(type)) return 'boolean';
  if (DataType.isTimestamp(type) || DataType.isDate(type)) return 'timestamp';
  if (DataType.isDuration(type) || DataType.isTime(type)) return 'long';
  const children = (type.children ?? []).map((child) => typeOf(child.type as DataType, depth + 1));
  if (children.length === 0) return 'string';
  if (children.includes('unreadable')) return 'unreadable';
  return isList(type) ? listType(children[0]!) : 'nested';
}

function valuesOf(vector: Vector<DataType>): unknown[] {
  const [data] = vector.data as [Data];
  verifyData(data);
  const values = new Array<unknown>(vector.length);
  const read = isNative(data) ? cellReader(data, true) : (row: number) => plain(vector.get(row), vector.type);
  for (let row = 0; row < values.length; row++) values[row] = read(row);
  return values;
}

/** A value with Arrow's vectors, row proxies and decimals turned into arrays, objects and numbers. */
function plain(value: unknown, type: DataType): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
  if (value instanceof Vector) return Array.from(value, (item) => plain(item, value.type as DataType));
  if (DataType.isDictionary(type)) return plain(value, type.dictionary as DataType);
  if (DataType.isDecimal(type)) {
    const digits = util.bigNumToString(value as Parameters<typeof util.bigNumToString>[0]);
    return type.scale === 0 ? BigInt(digits) : Number(`${digits}e${-type.scale}`);
  }
  const members = DataType.isMap(type) ? undefined : type.children;
  return new Map(
    Array.from(value as Iterable<[unknown, unknown]>, ([key, member], at) => [
      key,
      plain(
        member,
        (members?.[at]?.type ?? (type.children[0]!.type as DataType).children[1]!.type) as DataType,
      ),
    ]),
  );
}
