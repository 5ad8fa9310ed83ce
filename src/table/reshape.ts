import { type Cell, type ColumnType, type Field, isNumeric } from './column.js';
import { buildTable, cellsOf, type Table, textsOf, typeOf } from './table.js';

/** The type that holds the values of both. */
export function commonType(one: ColumnType, other: ColumnType): ColumnType {
  if (one === other) return one;
  // A float cannot hold every long.
  return [one, other].every((type) => isNumeric(type) && type !== 'long') ? 'float' : 'string';
}

/**
 * The `rows` of a table (default: all) with these fields. A column that it lacks is null, and one of another type is
 * converted to its `commonType`.
 */
export function withFields(table: Table, fields: readonly Field[], rows?: readonly number[]): Table {
  const valuesOf = ({ name, type }: Field): ArrayLike<Cell> => {
    const own = typeOf(table, name);
    if (own === undefined) return new Array<Cell>(table.numRows).fill(null);
    return own === type || type === 'float' ? cellsOf(table, name) : textsOf(table, name);
  };
  return buildTable(
    fields.map((field) => {
      const values = valuesOf(field);
      return { ...field, values: rows ? rows.map((row) => values[row]!) : values };
    }),
  );
}
