import { Bool, DataType, Field as ArrowField, Float64, Int32, Int64, List, makeData } from 'apache-arrow';
import {
  RecordBatch,
  Schema,
  Struct,
  Table,
  TimestampMillisecond,
  Utf8,
  vectorFromArray,
} from 'apache-arrow';
import type { Data, Vector } from 'apache-arrow';
import type { Cell, ColumnType, Field } from './column.js';

export type { Table };

export interface ColumnData extends Field {
  values: ArrayLike<Cell>;
}

const ARROW_TYPES: Record<ColumnType, () => DataType> = {
  int: () => new Int32(),
  long: () => new Int64(),
  float: () => new Float64(),
  boolean: () => new Bool(),
  string: () => new Utf8(),
  timestamp: () => new TimestampMillisecond('UTC'),
  number_list: () => new List(new ArrowField('item', new Float64(), true)),
  string_list: () => new List(new ArrowField('item', new Utf8(), true)),
};

/** A table from columns of equal length. `rows` is needed only where there are no columns. */
export function buildTable(columns: readonly ColumnData[], rows = columns[0]?.values.length ?? 0): Table {
  const schema = new Schema(columns.map(({ name, type }) => new ArrowField(name, ARROW_TYPES[type](), true)));
  const data = makeData({ type: new Struct(schema.fields), length: rows, children: columns.map(toData) });
  return new Table(schema, new RecordBatch(schema, data));
}

function toData({ type, values }: ColumnData): Data {
  const cells = Array.from(values, (value) => {
    if (typeof value !== 'number') return value;
    return Number.isNaN(value) ? null : type === 'long' ? BigInt(value) : value;
  });
  return vectorFromArray(cells, ARROW_TYPES[type]()).data[0]!;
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
  return Float64Array.from(cellsOf(table, name), (cell) => (cell === null ? NaN : Number(cell)));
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
  return Array.from(vectorOf(table, name), toCell);
}

export function cellAt(table: Table, name: string, row: number): Cell {
  return toCell(vectorOf(table, name).get(row));
}

/** The given rows, in the given order. */
export function takeRows(table: Table, rows: ArrayLike<number>): Table {
  const columns = fieldsOf(table).map((field) => {
    const vector = vectorOf(table, field.name);
    return { ...field, values: Array.from(rows, (row) => toCell(vector.get(row))) };
  });
  return buildTable(columns, rows.length);
}

function vectorOf(table: Table, name: string): Vector {
  const vector = table.getChild(name);
  if (!vector) throw new RangeError(`the table has no column "${name}"`);
  return vector;
}

function toCell(value: unknown): Cell {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value === 'object' && value !== null) return Array.from(value as Iterable<number | null>);
  return (value ?? null) as Cell;
}
