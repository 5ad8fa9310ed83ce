import fs from 'node:fs';
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { decodeLz4Frame } from '../../src/table/arrow/lz4.js';
import { InputError } from '../../src/base/errors.js';
import { readTable } from '../../src/table/read.js';
import { fileWith, read } from './support.js';

const { vectorFromArray: vector } = arrow;

const TABLE = new arrow.Table({
  id: vector([7, null], new arrow.Float64()),
  kind: vector(['a', null]),
  long: vector(['é', ''], new arrow.LargeUtf8()),
  byte: vector([200, null], new arrow.Uint8()),
  half: vector([1.5, NaN], new arrow.Float16()),
  at: vector([1500, null], new arrow.TimestampNanosecond()),
  day: vector([new Date(86_400_000), null], new arrow.DateDay()),
  price: arrow.makeVector(
    arrow.makeData({
      type: new arrow.Decimal(2, 9, 128),
      length: 2,
      data: Uint32Array.of(125, 0, 0, 0, -5, -1, -1, -1),
    }),
  ),
  list: vector([[1, 2], null], new arrow.List(new arrow.Field('item', new arrow.Int32()))),
  struct: vector([{ a: 1 }, null], new arrow.Struct([new arrow.Field('a', new arrow.Int32())])),
});
const VALUES = {
  id: ['7', null],
  kind: ['a', null],
  long: ['é', ''],
  byte: [200, null],
  half: [1.5, null],
  at: [1500, null],
  day: [86_400_000, null],
  price: [1.25, -0.05],
  list: [[1, 2], null],
  struct: ['{"a":1}', null],
};

test.each(['file', 'stream'] as const)('the IPC %s format', async (format) => {
  expect((await read('t.arrow', arrow.tableToIPC(TABLE, format), { textColumns: ['id'] })).values).toEqual(
    VALUES,
  );
});

/** A frame of one block that holds a byte, a run of it, and the last five bytes; stored if it is no run. */
function runFrame(bytes: Uint8Array) {
  const isRun = bytes.length >= 25 && bytes.length < 280 && bytes.every((byte) => byte === bytes[0]);
  const block = isRun
    ? Uint8Array.of(0x1f, bytes[0]!, 1, 0, bytes.length - 25, 0x50, ...bytes.subarray(-5))
    : bytes;
  const header = new Uint8Array(Uint32Array.of(block.length + (isRun ? 0 : 2 ** 31)).buffer);
  return Buffer.concat([Buffer.from('04224d18604082', 'hex'), header, block, Buffer.alloc(4)]);
}

test('Feather with LZ4', async () => {
  const codec = arrow.CompressionType.LZ4_FRAME;
  const table = new arrow.Table({ text: vector(['x'.repeat(200)], new arrow.Utf8()), n: vector([1.5]) });
  arrow.compressionRegistry.set(codec, { encode: runFrame });
  const bytes = arrow.RecordBatchFileWriter.writeAll(table, { compressionType: codec }).toUint8Array(true);
  arrow.compressionRegistry.set(codec, null as never);
  expect(Buffer.from(bytes).includes('x'.repeat(20))).toBe(false);
  expect((await read('t.feather', bytes)).values).toEqual({ text: ['x'.repeat(200)], n: [1.5] });
});

test('a frame from liblz4 whose blocks copy from one another', () => {
  const frame = fs.readFileSync(new URL('files/linked-blocks.lz4', import.meta.url));
  const text = Array.from({ length: 8000 }, (_, row) => `row ${row % 7} of the table. `).join('');
  expect(Buffer.from(decodeLz4Frame(frame, 1e6)).toString()).toBe(text);
  expect(() => decodeLz4Frame(frame, 1000)).toThrow(/limit/);
});

test.each(['file', 'stream'] as const)(
  'a %s with any one byte damaged is read or refused',
  async (format) => {
    const bytes = arrow.tableToIPC(TABLE.select(['kind', 'list']), format);
    const file = fileWith('t.arrow', bytes);
    let refused = 0;
    // The high byte of a length does the most harm.
    for (let at = 3; at < bytes.length; at += 4) {
      fs.writeFileSync(file, bytes.with(at, 0x7f));
      await readTable(file).catch((error) => {
        expect(error).toBeInstanceOf(InputError);
        refused++;
      });
    }
    expect(refused).toBeGreaterThan(50);
  },
);

test('text under the ending of Arrow is refused', async () => {
  await expect(read('t.arrow', 'a,b\n1,2\n')).rejects.toThrow(/not an Arrow IPC/);
});
