import fs from 'node:fs';
import { flatten, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import type { AsyncBuffer, ColumnChunk, Compressors, DecodedArray, FileMetaData } from 'hyparquet';
import type { ParquetParsers, ParquetReadOptions, RowGroup, SchemaElement, SchemaTree } from 'hyparquet';
import { formatInteger } from '../../base/format.js';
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
import { toText } from '../values.js';
import { verifyPages } from './verify.js';

/** From here on, the WebAssembly Snappy of hyparquet-compressors saves more time than it takes to load. */
const FASTER_SNAPPY_BYTES = 2 ** 23;

const PARSERS: Partial<ParquetParsers> = {
  // The default drops a leading U+FEFF, and replaces bytes that are not UTF-8.
  stringFromBytes: (bytes) => toText(bytes) ?? undefined,
  jsonFromBytes: toText,
};

export async function openParquet(input: Input): Promise<TableSource> {
  const file = fileBuffer(input.path);
  const footer = await parquetMetadataAsync(file, { initialFetchSize: 2 ** 16, geoparquet: false });
  const stored = parquetSchema(footer).children.map((node) => ({
    key: node.element.name,
    type: typeOfNode(node),
  }));
  const metadata = Object.fromEntries(
    (footer.key_value_metadata ?? []).map(({ key, value }) => [key, value ?? '']),
  );
  const wholeDecimals = keepWholeDecimals(footer);
  const nodes = new Map(parquetSchema(footer).children.map((node) => [node.element.name, node]));
  return declaredSource(input, 'Parquet', { stored, metadata }, async function* (wanted, only) {
    const options = { file, compressors: await compressorsFor(input, footer, wanted), parsers: PARSERS };
    let rowEnd = 0;
    for (const group of footer.row_groups) {
      const rows = Number(group.num_rows);
      const range = { rowStart: rowEnd, rowEnd: (rowEnd += rows) };
      const chunks = chunksByColumn(group);
      const needed = only?.map((row) => row - range.rowStart).filter((row) => row >= 0 && row < rows);
      const decode = async ({ key, type }: DeclaredColumn) => {
        if (needed?.length === 0) return new Array<unknown>(rows);
        const node = nodes.get(key)!;
        const part = oneColumn(footer, node, { ...group, columns: chunks.get(key) ?? [] });
        const values =
          needed && typeOfNode(node) === 'string'
            ? await readSomeTexts({ ...options, metadata: part }, needed)
            : await readColumn({ ...options, metadata: part });
        if (type === 'string') checkTextSize(values);
        return wholeDecimals.has(key) ? Array.from(values, unscaled) : values;
      };
      if (rows !== 0) yield* await decodeBatches(wanted, range, decode);
    }
  });
}

function chunksByColumn(group: RowGroup): Map<string | undefined, ColumnChunk[]> {
  const chunks = new Map<string | undefined, ColumnChunk[]>();
  for (const chunk of group.columns) {
    const key = chunk.meta_data?.path_in_schema[0];
    if (chunks.has(key)) chunks.get(key)!.push(chunk);
    else chunks.set(key, [chunk]);
  }
  return chunks;
}

/**
 * The footer of a file that has only this column and row group. hyparquet goes through the whole footer at each
 * read, so with its `columns` option the time would grow with the square of the number of columns.
 */
function oneColumn(metadata: FileMetaData, node: SchemaTree, group: RowGroup): FileMetaData {
  const elements = ({ element, children }: SchemaTree): SchemaElement[] => [
    element,
    ...children.flatMap(elements),
  ];
  const schema = [{ ...metadata.schema[0]!, num_children: 1 }, ...elements(node)];
  return { ...metadata, schema, num_rows: group.num_rows, row_groups: [group] };
}

/** The values of the only column that `options.metadata` describes. */
async function readColumn(options: ParquetReadOptions & { metadata: FileMetaData }): Promise<DecodedArray> {
  const chunks = options.metadata.row_groups[0]!.columns.flatMap((chunk) => chunk.meta_data ?? []);
  for (const chunk of chunks) {
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    const bytes = await options.file.slice(start, start + Number(chunk.total_compressed_size));
    verifyPages(Buffer.from(bytes), Number(chunk.num_values));
  }
  const parts: DecodedArray[] = [];
  await parquetRead({ ...options, onChunk: ({ columnData }) => parts.push(columnData) });
  const values = flatten(parts);
  // In a column that is not nested, hyparquet gives null for a null, and undefined for a value that it did not find.
  if (chunks[0]?.path_in_schema.length === 1 && Array.isArray(values) && values.includes(undefined))
    throw new Error('a value lies outside its page or dictionary');
  return values;
}

/** As `readColumn` for a column of text, of which only `rows` are decoded. */
async function readSomeTexts(
  options: Parameters<typeof readColumn>[0],
  rows: readonly number[],
): Promise<DecodedArray> {
  const stored = await readColumn({ ...options, parsers: { ...PARSERS, stringFromBytes: (bytes) => bytes } });
  const texts = new Array<string | null>(stored.length);
  for (const row of rows) texts[row] = toText(stored[row]);
  return texts;
}

/** A dictionary lets a few bytes repeat a long text in every row. */
function checkTextSize(values: DecodedArray): void {
  let length = 0;
  for (const value of values) if (typeof value === 'string') length += value.length;
  if (length > MAX_UNPACKED_BYTES)
    throw new Error('a column of one row group unpacks to over 1 GB, the limit');
}

/**
 * Warehouses store ids as DECIMAL(38, 0), which the library would round to a double. This takes the
 * annotation off such columns, so that they come back as stored, and returns their names.
 */
function keepWholeDecimals(metadata: FileMetaData): Set<string> {
  const names = new Set<string>();
  for (const { element } of parquetSchema(metadata).children) {
    const { converted_type: converted, scale, type, repetition_type: repetition } = element;
    if (converted !== 'DECIMAL' || scale || type === 'BYTE_ARRAY' || repetition === 'REPEATED') continue;
    element.converted_type = element.logical_type = undefined;
    names.add(element.name);
  }
  return names;
}

/** Big-endian two's complement. */
function unscaled(value: unknown): unknown {
  if (!(value instanceof Uint8Array)) return value;
  return BigInt.asIntN(8 * value.length, BigInt(`0x0${Buffer.from(value).toString('hex')}`));
}

/** Reads ranges with no handle held between them, and no stream set up for each. */
function fileBuffer(path: string): AsyncBuffer {
  const byteLength = fs.statSync(path).size;
  return {
    byteLength,
    slice(start, end = byteLength) {
      if (!(start >= 0 && start <= end && end <= byteLength))
        throw new Error('an offset lies outside the file');
      const bytes = new Uint8Array(end - start);
      const descriptor = fs.openSync(path, 'r');
      try {
        if (fs.readSync(descriptor, bytes, 0, bytes.length, start) < bytes.length)
          throw new Error('it ends early');
      } finally {
        fs.closeSync(descriptor);
      }
      return bytes.buffer;
    },
  };
}

/** Checks the sizes of what will be read, and loads more codecs only where they are needed. */
async function compressorsFor(
  input: Input,
  metadata: FileMetaData,
  wanted: readonly DeclaredColumn[],
): Promise<Compressors | undefined> {
  const keys = new Set(wanted.map(({ key }) => key));
  const codecs = new Set<string>();
  let bytes = 0;
  for (const group of metadata.row_groups) {
    const chunks = group.columns.flatMap(({ meta_data: chunk }) =>
      chunk && keys.has(chunk.path_in_schema[0]!) ? [chunk] : [],
    );
    if (
      group.num_rows > MAX_GROUP_ROWS ||
      chunks.some(
        (chunk) =>
          chunk.total_uncompressed_size > MAX_UNPACKED_BYTES || chunk.num_values > 2 * MAX_GROUP_ROWS,
      )
    ) {
      throw input.error(
        `a row group is over the limit of ${formatInteger(MAX_GROUP_ROWS)} rows or ${MAX_UNPACKED_BYTES / 2 ** 30} GB a column`,
        'Write it with smaller row groups (row_group_size in pandas).',
      );
    }
    for (const { codec, total_compressed_size: size } of chunks) {
      codecs.add(codec);
      bytes += Number(size);
    }
  }
  if (codecs.has('LZO')) {
    throw input.error('LZO compression cannot be read', 'Write it with Snappy or Zstandard.');
  }
  const builtIn = [...codecs].every((codec) => codec === 'UNCOMPRESSED' || codec === 'SNAPPY');
  return builtIn && bytes < FASTER_SNAPPY_BYTES
    ? undefined
    : (await import('hyparquet-compressors')).compressors;
}

function typeOfNode(node: SchemaTree): StoredColumn['type'] {
  if (!isReadable(node)) return 'unreadable';
  const item = listItem(node);
  if (!item) return node.children.length > 0 ? 'nested' : typeOfLeaf(node);
  return item.children.length === 0 ? listType(typeOfLeaf(item)) : 'nested';
}

function isReadable({ element, children, path }: SchemaTree): boolean {
  if (path.length > MAX_NESTING || ['BSON', 'INTERVAL'].includes(element.converted_type ?? '')) return false;
  return children.every(isReadable);
}

/** The element of a list, in the standard three levels or the older two or one. */
function listItem(node: SchemaTree): SchemaTree | undefined {
  const { element, children } = node;
  if (element.repetition_type === 'REPEATED') return node;
  if (element.converted_type !== 'LIST' && element.logical_type?.type !== 'LIST') return undefined;
  return children[0]?.children.length === 1 ? children[0].children[0] : children[0];
}

function typeOfLeaf({ element }: SchemaTree): StoredColumn['type'] {
  const { type, converted_type: converted, logical_type: logical } = element;
  if (converted === 'DECIMAL' || logical?.type === 'FLOAT16') return 'float';
  if (type === 'INT96' || logical?.type === 'TIMESTAMP' || /^(?:DATE|TIMESTAMP)/.test(converted ?? ''))
    return 'timestamp';
  const unsigned = converted?.startsWith('UINT') || (logical?.type === 'INTEGER' && !logical.isSigned);
  if (type === 'INT32') return unsigned ? 'long' : 'int';
  if (type === 'INT64') return unsigned ? 'unsigned' : 'long';
  if (type === 'BOOLEAN') return 'boolean';
  return type === 'FLOAT' || type === 'DOUBLE' ? 'float' : 'string';
}
