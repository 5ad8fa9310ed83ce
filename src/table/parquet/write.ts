/**
 * The only user of parquetjs-lite, from which it takes the Thrift structures and Snappy. Its row interface
 * is left aside: it keys columns by name in plain objects, and copies a row group once for each column.
 * No statistics are written, so no reader can skip rows on the strength of a wrong order of strings.
 */
import nodeModule from 'node:module';
import type { ColumnType, Field } from '../column.js';
import type { Encoder } from '../encoder.js';
import { compactBytes, type Writable } from './compact.js';
import { encodePage } from './pages.js';

type Struct =
  | 'ColumnChunk'
  | 'ColumnMetaData'
  | 'DataPageHeader'
  | 'FileMetaData'
  | 'KeyValue'
  | 'PageHeader'
  | 'RowGroup'
  | 'SchemaElement';
type Enum = 'CompressionCodec' | 'ConvertedType' | 'Encoding' | 'FieldRepetitionType' | 'PageType' | 'Type';
type Thrift = Record<Struct, new (fields: object) => Writable> & Record<Enum, Record<string, number>>;

// Loaded at run time, out of a bundler's sight: its Thrift code assigns to undeclared names, which throws
// once it is inlined in strict code.
const load = nodeModule.createRequire(import.meta.url);
const thrift = load('parquetjs-lite/gen-nodejs/parquet_types.js') as Thrift;
const compression = load('parquetjs-lite/lib/compression.js') as {
  deflate(codec: string, bytes: Buffer): Buffer;
};

const { CompressionCodec, ConvertedType, Encoding, FieldRepetitionType, PageType, Type } = thrift;
const MAGIC = Buffer.from('PAR1');

const LEAVES: Record<ColumnType, { type?: number; converted_type?: number }> = {
  int: { type: Type.INT32 },
  long: { type: Type.INT64 },
  float: { type: Type.DOUBLE },
  boolean: { type: Type.BOOLEAN },
  string: { type: Type.BYTE_ARRAY, converted_type: ConvertedType.UTF8 },
  timestamp: { type: Type.INT64, converted_type: ConvertedType.TIMESTAMP_MILLIS },
  number_list: { type: Type.DOUBLE },
  string_list: { type: Type.BYTE_ARRAY, converted_type: ConvertedType.UTF8 },
};

export const encodeParquet: Encoder = async function* (fields, groups, metadata) {
  yield MAGIC;
  let offset = MAGIC.length;
  let rows = 0;
  const rowGroups: object[] = [];
  for await (const group of groups) {
    const chunks: object[] = [];
    let groupBytes = 0;
    for (const [at, field] of fields.entries()) {
      const { body, count } = encodePage(field.type, group.columns[at]!);
      const packed = compression.deflate('SNAPPY', body);
      const header = pageHeader(count, body.length, packed.length);
      const description = new thrift.ColumnMetaData({
        type: LEAVES[field.type].type,
        encodings: [Encoding.PLAIN, Encoding.RLE],
        path_in_schema: schemaOf(field).map(({ name }) => name),
        codec: CompressionCodec.SNAPPY,
        num_values: count,
        total_uncompressed_size: header.length + body.length,
        total_compressed_size: header.length + packed.length,
        data_page_offset: offset,
      });
      chunks.push(new thrift.ColumnChunk({ file_offset: offset, meta_data: description }));
      offset += header.length + packed.length;
      groupBytes += header.length + body.length;
      yield header;
      yield packed;
    }
    rowGroups.push(
      new thrift.RowGroup({ columns: chunks, total_byte_size: groupBytes, num_rows: group.rows }),
    );
    rows += group.rows;
  }
  const schema = [{ name: 'root', num_children: fields.length }, ...fields.flatMap(schemaOf)];
  const footer = compactBytes(
    new thrift.FileMetaData({
      version: 1,
      schema: schema.map((element) => new thrift.SchemaElement(element)),
      num_rows: rows,
      row_groups: rowGroups,
      key_value_metadata: Object.entries(metadata()).map(
        ([key, value]) => new thrift.KeyValue({ key, value }),
      ),
      created_by: 'sumdrift (parquetjs-lite)',
    }),
  );
  const length = Buffer.alloc(4);
  length.writeUInt32LE(footer.length);
  yield Buffer.concat([footer, length, MAGIC]);
};

function pageHeader(count: number, bytes: number, packedBytes: number): Buffer {
  return compactBytes(
    new thrift.PageHeader({
      type: PageType.DATA_PAGE,
      uncompressed_page_size: bytes,
      compressed_page_size: packedBytes,
      data_page_header: new thrift.DataPageHeader({
        num_values: count,
        encoding: Encoding.PLAIN,
        definition_level_encoding: Encoding.RLE,
        repetition_level_encoding: Encoding.RLE,
      }),
    }),
  );
}

/** From the column down to its leaf: one element, or the three of a standard list. */
function schemaOf({ name, type }: Field) {
  const { OPTIONAL, REPEATED } = FieldRepetitionType;
  if (!type.endsWith('_list')) return [{ name, repetition_type: OPTIONAL, ...LEAVES[type] }];
  return [
    { name, repetition_type: OPTIONAL, converted_type: ConvertedType.LIST, num_children: 1 },
    { name: 'list', repetition_type: REPEATED, num_children: 1 },
    { name: 'element', repetition_type: OPTIONAL, ...LEAVES[type] },
  ];
}
