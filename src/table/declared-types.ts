/** What Parquet and Arrow share: columns whose types the file states. */
import type { Data } from 'apache-arrow';
import { explainFileError, InputError, messageOf, StoppedError } from '../base/errors.js';
import { clip } from '../base/format.js';
import { fieldsOf, listOf, parseJson } from '../base/json.js';
import { toData } from './buffers.js';
import type { Cell, ColumnType, Field } from './column.js';
import { columnNames, INDEX_NAME, type Input, selected } from './input.js';
import type { TableSource } from './options.js';
import { type Chunk, fromChunks, type Table } from './table.js';
import { TO_CELL, toText } from './values.js';

export interface StoredColumn {
  /** Its name in the file. */
  key: string;
  /** `nested` is read as JSON text; `unreadable` is skipped; `unsigned` has 64 bits. */
  type: ColumnType | 'unsigned' | 'nested' | 'unreadable';
  /** The value of a row, for a column that the file describes and does not store. */
  computed?: (row: number) => number;
}

export function listType(item: StoredColumn['type']): StoredColumn['type'] {
  if (item === 'string') return 'string_list';
  return ['int', 'long', 'unsigned', 'float'].includes(item) ? 'number_list' : 'nested';
}

export interface DeclaredColumn extends Field, Omit<StoredColumn, 'type'> {
  toCell: (value: unknown) => Cell;
}

/** The columns to offer, under the caller's names and with its text columns as text. */
function declaredColumns(
  input: Input,
  inFile: readonly StoredColumn[],
  metadata: Record<string, string>,
): DeclaredColumn[] {
  const stored = [...inFile, ...namedRangeIndex(metadata.pandas, inFile)];
  const { options, notify } = input;
  const names = columnNames(
    input,
    stored.map(({ key }) => key),
  );
  const named = stored.map((column, at) => ({ ...column, name: names[at]! }));
  return selected(named, options.columns).flatMap(({ key, name, type, computed }): DeclaredColumn[] => {
    const isText = options.textColumns?.includes(name);
    if (INDEX_NAME.test(name) && (type === 'int' || type === 'long') && !isText && !options.columns) {
      notify(`skipped "${name}", a row index.`);
      return [];
    }
    if (type === 'unreadable') {
      notify(`skipped column "${name}", whose type cannot be read.`);
      return [];
    }
    if (type === 'nested') notify(`column "${name}" is nested, so it is read as JSON text.`);
    if (type === 'timestamp' && isText) return [{ key, name, type: 'string', toCell: timeText }];
    // A long would wrap round from 2^63 on. As an id, such a column is text and exact.
    const kept = type === 'nested' || isText ? 'string' : type === 'unsigned' ? 'float' : type;
    return [{ key, name, type: kept, computed, toCell: TO_CELL[kept] }];
  });
}

/** The source of a file that has been opened. Whatever `batches` throws is reported as damage. */
export function declaredSource(
  input: Input,
  format: string,
  { stored, metadata }: { stored: readonly StoredColumn[]; metadata: Record<string, string> },
  batches: (wanted: readonly DeclaredColumn[], only?: readonly number[]) => AsyncIterable<Table>,
): TableSource {
  const columns = declaredColumns(input, stored, metadata);
  return {
    fields: columns.map(({ name, type }) => ({ name, type })),
    metadata,
    placeOf: (row) => `row ${row + 1}`,
    async *batches(names, only) {
      try {
        yield* batches(selected(columns, names), only);
      } catch (error) {
        damaged(input, format)(error);
      }
    },
  };
}

/** pandas keeps an index of evenly spaced numbers in its metadata alone. One with a name is a column to its user. */
function namedRangeIndex(pandas: string | undefined, stored: readonly StoredColumn[]): StoredColumn[] {
  const { kind, name, start, step } = fieldsOf(listOf(fieldsOf(parseJson(pandas ?? '')).index_columns)[0]);
  if (kind !== 'range' || typeof name !== 'string' || stored.some(({ key }) => key === name)) return [];
  return [{ key: name, type: 'long', computed: (row) => Number(start) + row * Number(step) }];
}

function timeText(value: unknown): string | null {
  const time = TO_CELL.timestamp(value);
  return time === null ? null : toText(new Date(Number(time)));
}

const BATCH_ROWS = 65_536;

/** Rows `start` to `end` of a decoded column. */
function toColumnData(column: DeclaredColumn, values: ArrayLike<unknown>, start: number, end: number): Data {
  if (column.type === 'int' || column.type === 'float') {
    // A typed array, so that no number is put on the heap.
    const numbers = new Float64Array(end - start);
    for (let row = start; row < end; row++) numbers[row - start] = Number(values[row] ?? NaN);
    return toData(column.type, numbers);
  }
  const cells = new Array<Cell>(end - start);
  for (let row = start; row < end; row++) cells[row - start] = column.toCell(values[row]);
  return toData(column.type, cells);
}

/** A row group or record batch in batches of bounded size. One column at a time is held as plain values. */
export async function decodeBatches(
  columns: readonly DeclaredColumn[],
  { rowStart, rowEnd }: { rowStart: number; rowEnd: number },
  decode: (column: DeclaredColumn) => Promise<ArrayLike<unknown>> | ArrayLike<unknown>,
): Promise<Table[]> {
  const rows = rowEnd - rowStart;
  const chunks: Chunk[] = [];
  for (let start = 0; start < rows; start += BATCH_ROWS) {
    chunks.push({ rows: Math.min(BATCH_ROWS, rows - start), columns: [] });
  }
  for (const column of columns) {
    const { computed } = column;
    const values = computed
      ? Array.from({ length: rows }, (_, row) => computed(rowStart + row))
      : await decode(column);
    if (values.length !== rows)
      throw new Error(`column "${column.key}" has ${values.length} of ${rows} rows`);
    chunks.forEach((chunk, at) => {
      chunk.columns.push(toColumnData(column, values, at * BATCH_ROWS, at * BATCH_ROWS + chunk.rows));
    });
  }
  return chunks.map((chunk) => fromChunks(columns, [chunk]));
}

/** A handler that throws what a format's library threw as an error that a user can act on. */
export function damaged(input: Input, format: string): (error: unknown) => never {
  return (error) => {
    const explained = explainFileError(error, input.file);
    if (explained instanceof InputError || explained instanceof StoppedError) throw explained;
    const problem = `this ${format} file is damaged or cut short (${clip(messageOf(error), 120)})`;
    throw input.error(problem, 'Copy or export it again.');
  };
}
