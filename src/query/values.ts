import { roundingErrorOf } from '../base/rounding.js';
import type { ColumnType } from '../table/column.js';

export type ValueType = 'number' | 'boolean' | 'string';

/** One value a row. Numbers and booleans (0 or 1) have NaN for null. */
export type Values = Float64Array | (string | null)[];

/** The values of an expression. Arithmetic adds `errors`, a bound on the rounding error of each row. */
export interface Evaluated {
  values: Values;
  errors?: Float64Array;
}

export function errorAt({ values, errors }: Evaluated, row: number): number {
  return errors ? errors[row]! : roundingErrorOf(values[row] as number);
}

/** Timestamps are ISO 8601 text, which sorts by time; lists are JSON text. */
export function valueType(type: ColumnType): ValueType {
  if (type === 'int' || type === 'long' || type === 'float') return 'number';
  return type === 'boolean' ? 'boolean' : 'string';
}

export function isNull(value: number | string | null | undefined): boolean {
  return value === null || Number.isNaN(value);
}

/** The values at `rows`; the row -1 gives null. */
export function pick<T extends Values>(values: T, rows: ArrayLike<number>): T {
  if (!(values instanceof Float64Array)) return Array.from(rows, (row) => values[row] ?? null) as T;
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = rows[i]! < 0 ? NaN : values[rows[i]!]!;
  return picked as T;
}
