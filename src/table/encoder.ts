import type { Cell, Field } from './column.js';
import { cellsOf, textsOf, typeOf } from './table.js';
import type { Table } from './table.js';
import { TO_CELL } from './values.js';

/** Some rows, as one array of cells a field. */
export interface RowGroup {
  rows: number;
  columns: Cell[][];
}

/** A format: rows in, the pieces of a file out. */
export type Encoder = (
  fields: readonly Field[],
  groups: AsyncIterable<RowGroup>,
  metadata: () => Record<string, string>,
) => AsyncIterable<string | Uint8Array>;

const GROUP_BYTES = 2 ** 22;

/** Batches of any size, cut and joined into groups of about the same weight. */
export async function* rowGroups(
  fields: readonly Field[],
  batches: AsyncIterable<Table> | Iterable<Table>,
): AsyncGenerator<RowGroup> {
  const empty = (): RowGroup => ({ rows: 0, columns: fields.map(() => []) });
  let group = empty();
  let bytes = 0;
  for await (const batch of batches) {
    const rowBytes = batch.data.reduce((sum, data) => sum + data.byteLength, 1) / batch.numRows;
    for (let start = 0; start < batch.numRows;) {
      const rows = Math.min(batch.numRows - start, Math.ceil((GROUP_BYTES - bytes) / rowBytes));
      const part = rows === batch.numRows ? batch : batch.slice(start, start + rows);
      fields.forEach((field, at) => {
        const column = group.columns[at]!;
        for (const cell of cellsAs(part, field)) column.push(cell);
      });
      start += rows;
      group.rows += rows;
      bytes += rows * rowBytes;
      if (bytes < GROUP_BYTES) continue;
      yield group;
      [group, bytes] = [empty(), 0];
    }
  }
  if (group.rows > 0) yield group;
}

function cellsAs(table: Table, { name, type }: Field): Cell[] {
  if (typeOf(table, name) === type) return cellsOf(table, name);
  return type === 'string' ? textsOf(table, name) : cellsOf(table, name).map(TO_CELL[type]);
}
