/** No statistics are written: parquetjs-lite orders strings by UTF-16, and DuckDB would then skip matching rows. */
import nodeModule from 'node:module';
import { InputError } from '../../base/errors.js';
import type { Cell, ColumnType, Field } from '../column.js';
import type { Encoder } from '../encoder.js';

interface Schema {
  fieldList: { name: string; path: string[] | string }[];
}

interface Writer {
  setRowGroupSize(rows: number): void;
  appendRow(row: Record<string, unknown>): Promise<void>;
  setMetadata(key: string, value: string): void;
  close(): Promise<void>;
}

// Loaded at run time, out of a bundler's sight: its Thrift code assigns to undeclared names, which throws
// once it is inlined in strict code.
const require = nodeModule.createRequire(import.meta.url);
const { ParquetEnvelopeWriter, ParquetSchema, ParquetWriter } = require('parquetjs-lite') as {
  ParquetSchema: new (columns: Record<string, object>) => Schema;
  ParquetWriter: new (schema: Schema, envelope: object, options: object) => Writer;
  ParquetEnvelopeWriter: new (
    schema: Schema,
    write: (piece: Buffer) => void,
    close: () => void,
    offset: number,
    options: object,
  ) => object;
};

// Its version 2 pages miscount the rows of a list column.
const OPTIONS = { useDataPageV2: false, pageIndex: false };

const leaf = (type: string) => ({ type, optional: true, compression: 'SNAPPY', statistics: false });
const list = (type: string) => ({
  type: 'LIST',
  optional: true,
  fields: { list: { repeated: true, fields: { element: leaf(type) } } },
});

const FILE_TYPES: Record<ColumnType, object> = {
  int: leaf('INT32'),
  long: leaf('INT64'),
  float: leaf('DOUBLE'),
  boolean: leaf('BOOLEAN'),
  string: leaf('UTF8'),
  timestamp: leaf('TIMESTAMP_MILLIS'),
  number_list: list('DOUBLE'),
  string_list: list('UTF8'),
};
/** The library rounds an INT64 to a double, so rows hand a long over as the eight bytes that the file stores. */
const ROW_TYPES = { ...FILE_TYPES, long: { ...leaf('FIXED_LEN_BYTE_ARRAY'), typeLength: 8 } };

export const encodeParquet: Encoder = async function* (fields, groups, metadata) {
  if (fields.length === 0) {
    throw new InputError({
      problem: 'a table with no columns cannot be written as Parquet',
      remedy: 'Check the step that wrote the table.',
    });
  }
  const pieces: Buffer[] = [];
  const collect = (piece: Buffer) => pieces.push(piece);
  const envelope = new ParquetEnvelopeWriter(fileSchema(fields), collect, () => {}, 0, OPTIONS);
  const writer = new ParquetWriter(rowSchema(fields), envelope, OPTIONS);
  for await (const { rows, columns } of groups) {
    writer.setRowGroupSize(rows);
    for (let row = 0; row < rows; row++) {
      const values = fields.map(({ type }, at) => [at, toValue(columns[at]![row]!, type)] as const);
      await writer.appendRow(Object.fromEntries(values));
    }
    yield* pieces.splice(0);
  }
  for (const [key, value] of Object.entries(metadata())) writer.setMetadata(key, value);
  await writer.close();
  yield* pieces;
};

/** The library keys columns in plain objects, which would reorder a column "1" and lose one named "__proto__". */
function schemaByPosition(fields: readonly Field[], types: Record<ColumnType, object>): Schema {
  return new ParquetSchema(Object.fromEntries(fields.map(({ type }, at) => [at, types[type]])));
}

/** The library uses a path as a key several times a cell. Turning it into a string once makes writing far quicker. */
function rowSchema(fields: readonly Field[]): Schema {
  const schema = schemaByPosition(fields, ROW_TYPES);
  for (const field of schema.fieldList) field.path = field.path.toString();
  return schema;
}

/** Puts the real names in the footer. The library finds a column's pages by its path as a string, so that stays. */
function fileSchema(fields: readonly Field[]): Schema {
  const schema = schemaByPosition(fields, FILE_TYPES);
  for (const field of schema.fieldList) {
    const [position, ...nested] = field.path as string[];
    const key = field.path.toString();
    field.path = [fields[Number(position)]!.name, ...nested];
    Object.defineProperty(field.path, 'toString', { value: () => key });
    field.name = field.path.at(-1)!;
  }
  return schema;
}

function toValue(cell: Cell, type: ColumnType): unknown {
  if (cell === null) return null;
  if (Array.isArray(cell)) return { list: cell.map((element) => ({ element })) };
  if (type === 'timestamp') return new Date(Number(cell));
  return type === 'long' ? Buffer.from(BigInt64Array.of(BigInt(cell)).buffer) : cell;
}
