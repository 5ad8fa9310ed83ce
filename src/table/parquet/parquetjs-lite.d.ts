declare module 'parquetjs-lite/gen-nodejs/parquet_types.js' {
  type Struct = new (fields: object) => object;
  const thrift: Record<
    | 'ColumnChunk'
    | 'ColumnMetaData'
    | 'DataPageHeader'
    | 'FileMetaData'
    | 'KeyValue'
    | 'PageHeader'
    | 'RowGroup'
    | 'SchemaElement',
    Struct
  > &
    Record<
      'CompressionCodec' | 'ConvertedType' | 'Encoding' | 'FieldRepetitionType' | 'PageType' | 'Type',
      Record<string, number>
    >;
  export default thrift;
}

declare module 'parquetjs-lite/lib/util.js' {
  const util: { serializeThrift(struct: object): Buffer };
  export default util;
}

declare module 'parquetjs-lite/lib/compression.js' {
  const compression: { deflate(method: 'SNAPPY', bytes: Buffer): Buffer };
  export default compression;
}
