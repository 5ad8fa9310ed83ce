import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compactBytes } from '../../src/table/parquet/compact.js';

const load = createRequire(import.meta.url);
const { FileMetaData, KeyValue, RowGroup } = load('parquetjs-lite/gen-nodejs/parquet_types.js');
const { serializeThrift } = load('parquetjs-lite/lib/util.js');

test("a footer has the bytes that Thrift's own writer gives it", () => {
  const size = fc.oneof(fc.nat(300), fc.integer({ min: 0, max: 2 ** 45 }));
  const text = fc.string({ unit: 'grapheme', maxLength: 100, size: 'max' });
  fc.assert(
    fc.property(fc.array(size, { maxLength: 20, size: 'max' }), size, text, (sizes, rows, value) => {
      const footer = new FileMetaData({
        version: 1,
        schema: [],
        num_rows: rows,
        row_groups: sizes.map((bytes) => new RowGroup({ columns: [], total_byte_size: bytes, num_rows: 1 })),
        key_value_metadata: [new KeyValue({ key: 'k', value })],
      });
      expect(compactBytes(footer)).toEqual(serializeThrift(footer));
    }),
  );
});
