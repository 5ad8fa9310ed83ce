import { DataType, Field as ArrowField, makeData, RecordBatch, Schema, Struct, Table } from 'apache-arrow';
import type { Data, Vector } from 'apache-arrow';
import { cellReader, copyNumbers, toData } from './buffers.js';
import { type Cell, type ColumnType, type Field, isNumeric } from './column.js';

export type { Table };

export interface ColumnData extends Field {
  values: ArrayLike<Cell>;
}

/** A table from columns of equal length. `rows` is needed only where there are no columns. */
export function buildTable(columns: readonly ColumnData[], rows = columns[0]?.values.length ?? 0): Table {
  const uneven = columns.find(({ values }) => values.length !== rows);
  if (uneven) throw new RangeError(`column "${uneven.name}" has ${uneven.values.length} rows, not ${rows}`);
  return fromChunks(columns, [{ rows, columns: columns.map(({ type, values }) => toData(type, values)) }]);
}

/** Some rows of a table, as one Arrow buffer set a field. */
export interface Chunk {
  rows: number;
  columns: Data[];
}

/** A table that shares the buffers of its chunks. */
export function fromChunks(fields: readonly Field[], chunks: readonly Chunk[]): Table {
  const parts =
    chunks.length > 0 ? chunks : [{ rows: 0, columns: fields.map(({ type }) => toData(type, [])) }];
  const schema = new Schema(
    fields.map(({ name }, at) => new ArrowField(name, parts[0]!.columns[at]!.type, true)),
  );
  const type = new Struct(schema.fields);
  const batches = parts.map(
    ({ rows, columns }) =>
      new RecordBatch(schema, makeData({ type, length: rows, nullCount: 0, children: columns })),
  );
  return new Table(schema, batches);
}

export function fieldsOf(table: Table): Field[] {
  return table.schema.fields.map(({ name, type }) => ({ name, type: columnType(type as DataType) }));
}

function columnType(type: DataType): ColumnType {
  if (DataType.isInt(type)) return type.bitWidth > 32 ? 'long' : 'int';
  if (DataType.isFloat(type)) return 'float';
  if (DataType.isBool(type)) return 'boolean';
  if (DataType.isTimestamp(type)) return 'timestamp';
  if (DataType.isList(type)) return DataType.isUtf8(type.valueType) ? 'string_list' : 'number_list';
  return 'string';
}

/** The type of a column, or undefined where the table has none of that name. */
export function typeOf(table: Table, name: string): ColumnType | undefined {
  const field = table.schema.fields.find((candidate) => candidate.name === name);
  return field && columnType(field.type as DataType);
}

/** A numeric, boolean (0 or 1) or timestamp column, with NaN for null. */
export function numbersOf(table: Table, name: string): Float64Array {
  const type = typeOf(table, name)!;
  if (!(isNumeric(type) || type === 'boolean' || type === 'timestamp')) {
    return Float64Array.from(cellsOf(table, name), (cell) => (cell === null ? NaN : Number(cell)));
  }
  const numbers = new Float64Array(table.numRows);
  let start = 0;
  for (const chunk of vectorOf(table, name).data)
    copyNumbers(chunk, numbers.subarray(start, (start += chunk.length)));
  return numbers;
}

/** Any column as text: a timestamp in ISO 8601, a list as JSON. */
export function textsOf(table: Table, name: string): (string | null)[] {
  const type = typeOf(table, name)!;
  return cellsOf(table, name).map((cell) => cellText(cell, type));
}

export function cellText(cell: Cell, type: ColumnType): string | null {
  if (cell === null) return null;
  if (Array.isArray(cell)) return JSON.stringify(cell);
  return type === 'timestamp' ? new Date(Number(cell)).toISOString() : String(cell);
}

export function cellsOf(table: Table, name: string): Cell[] {
  const vector = vectorOf(table, name);
  const cells = new Array<Cell>(vector.length);
  let at = 0;
  for (const chunk of vector.data) {
    const read = cellReader(chunk, true);
    for (let row = 0; row < chunk.length; row++) cells[at++] = read(row);
  }
  return cells;
}

export function cellAt(table: Table, name: string, row: number): Cell {
  // Not through `getChild`, which makes a new vector at every call.
  const column = table.schema.fields.findIndex((field) => field.name === name);
  for (const { numRows, data } of table.batches) {
    if (row < numRows) return cellReader(data.children[column]!, false)(row);
    row -= numRows;
  }
  return null;
}

function vectorOf(table: Table, name: string): Vector<DataType> {
  const vector = table.getChild(name) as Vector<DataType> | null;
  if (!vector) throw new RangeError(`the table has no column "${name}"`);
  return vector;
}
