import type { Shape } from '../query/frame.js';
import type { Values } from '../query/values.js';
import type { Cell, ColumnType } from '../table/column.js';

/** The rows of one run. A Frame is one; `drift` has its own, which keeps no decoded column. */
export interface RunRows extends Shape {
  length: number;
  column(name: string): Values;
  /** One list, where it can be had without the JSON text of the whole column. */
  listAt?(name: string, row: number): Cell;
  /** The row's id, or else its place in the file. */
  nameOf?(row: number): Promise<string>;
}

export function columnType({ fields }: Shape, name: string): ColumnType | undefined {
  return fields.find((field) => field.name === name)?.type;
}

/** The names of all columns, in the order in which the runs bring them. */
export function columnNames(runs: readonly Shape[]): string[] {
  return [...new Set(runs.flatMap(({ fields }) => fields.map(({ name }) => name)))];
}

export function hasValue(values: Values): boolean {
  return values instanceof Float64Array
    ? values.some((value) => !Number.isNaN(value))
    : values.some((value) => value !== null);
}

/** At most `most` of the values, evenly spread. */
export function evenlySpaced<T>(values: ArrayLike<T>, most: number): T[] {
  const length = Math.min(most, values.length);
  return Array.from({ length }, (_, i) => values[Math.floor((i * values.length) / length)]!);
}
