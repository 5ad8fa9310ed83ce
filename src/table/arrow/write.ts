import { RecordBatchFileWriter } from 'apache-arrow';
import type { Encoder } from '../encoder.js';
import { buildTable, fromChunks } from '../table.js';

/** The IPC file format, which is also Feather version 2. */
export const encodeArrow: Encoder = async function* (fields, groups, metadata) {
  const pieces: Uint8Array[] = [];
  // Arrow's own sink is a queue with no back-pressure.
  class Writer extends RecordBatchFileWriter {
    protected override _write(piece: Uint8Array): this {
      pieces.push(piece);
      this._position += piece.byteLength;
      return this;
    }
  }
  const { schema } = fromChunks(fields, []);
  const writer = new Writer().reset(undefined, schema);
  for await (const { rows, columns } of groups) {
    const table = buildTable(
      fields.map((field, at) => ({ ...field, values: columns[at]! })),
      rows,
    );
    writer.write(table.batches[0]);
    yield* pieces.splice(0).map(bytesOf);
  }
  // Readers of the file format take the schema from the footer, which is written last.
  for (const [key, value] of Object.entries(metadata())) schema.metadata.set(key, value);
  writer.finish();
  yield* pieces.map(bytesOf);
};

function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}
