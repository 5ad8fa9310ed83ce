/** The runs that `drift` compares: opened, read, and handed out a column at a time. */
import type { Part } from '../drift/part.js';
import { pick, valueType } from '../query/values.js';
import { sharedTextsOf } from '../table/categories.js';
import { collect } from '../table/read.js';
import { cellAt, numbersOf, type Table, typeOf } from '../table/table.js';
import { noRows, type OpenRun } from './open-run.js';

export async function readColumns(run: OpenRun, columns: readonly string[]): Promise<Table> {
  const fields = run.fields.filter(({ name }) => columns.includes(name));
  // Ids only name the rows that give text drift away. With no column at all, a table would not know its length.
  const ids = fields.some(({ type }) => type === 'string') ? run.rowId : [];
  const names = (fields.length > 0 ? fields : run.fields.slice(0, 1)).map(({ name }) => name);
  const table = await collect(run.source, [...new Set([...names, ...ids])]);
  if (table.numRows === 0) throw noRows(run);
  return table;
}

/** `rows` of a table, or all. A column is decoded each time it is asked for, so that only one is held at a time. */
export function partOf({ name, fields, rowId, source }: OpenRun, table: Table, rows?: Int32Array): Part {
  const inTable = (row: number): number => rows?.[row] ?? row;
  return {
    name,
    fields,
    rowId,
    length: rows?.length ?? table.numRows,
    column(column) {
      const values =
        valueType(typeOf(table, column)!) === 'string'
          ? sharedTextsOf(table, column)
          : numbersOf(table, column);
      return rows ? pick(values, rows) : values;
    },
    listAt: (column, row) => cellAt(table, column, inTable(row)),
    nameOf: (row) =>
      rowId
        .map((id) => cellAt(table, id, inTable(row)) ?? '')
        .join(' ')
        .trim() || source.placeOf(inTable(row)),
  };
}
