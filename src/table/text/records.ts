import type { Data } from 'apache-arrow';
import type { Reading } from './infer.js';

export type Row = readonly unknown[];

/** Some rows of a delimited file or a worksheet. */
export interface Records {
  /** The line or row number at which each row starts. */
  places: readonly number[];
  width(row: number): number;
  /** Undefined beyond the end of the row. */
  cell(row: number, position: number): unknown;
  row(row: number): Row;
  /** As `RawBatch.direct`. */
  direct?(rows: readonly number[], position: number, reading: Reading): Data | undefined;
}

export function listedRecords(rows: readonly Row[], firstPlace: number): Records {
  return {
    places: rows.map((_, at) => firstPlace + at),
    width: (row) => rows[row]!.length,
    cell: (row, position) => rows[row]![position],
    row: (row) => rows[row]!,
  };
}
