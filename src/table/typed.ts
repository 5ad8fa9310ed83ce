/** What Parquet and Arrow share: columns whose types the file states. */
import { explainFileError, InputError, messageOf, StoppedError } from '../base/errors.js';
import { clip } from '../base/text.js';
import { toData } from './buffers.js';
import type { Cell, ColumnType, Field } from './column.js';
import { columnNames, INDEX_NAME, selected } from './names.js';
import type { Input } from './names.js';
import { fromChunks } from './table.js';
import type { Chunk, Table } from './table.js';
import { TO_CELL, toText } from './values.js';

export interface StoredColumn {
  /** Its name in the file. */
  key: string;
  /** `nested` is read as JSON text; `unreadable` is skipped. */
  type: ColumnType | 'nested' | 'unreadable';
}

export interface TypedColumn extends Field {
  key: string;
  toCell: (value: unknown) => Cell;
}

/** The columns to offer, under the caller's names and with its text columns as text. */
export function typedColumns(input: Input, stored: readonly StoredColumn[]): TypedColumn[] {
  const { options, tell } = input;
  const names = columnNames(
    input,
    stored.map(({ key }) => key),
  );
  const named = stored.map((column, at) => ({ ...column, name: names[at]! }));
  return selected(named, options.columns).flatMap(({ key, name, type }): TypedColumn[] => {
    const isText = options.textColumns?.includes(name);
    if (INDEX_NAME.test(name) && (type === 'int' || type === 'long') && !isText && !options.columns) {
      tell(`skipped "${name}", a row index.`);
      return [];
    }
    if (type === 'unreadable') {
      tell(`skipped column "${name}", whose type cannot be read.`);
      return [];
    }
    if (type === 'nested') tell(`column "${name}" is nested, so it is read as JSON text.`);
    if (type === 'timestamp' && isText) return [{ key, name, type: 'string', toCell: timeText }];
    const kept = type === 'nested' || isText ? 'string' : type;
    return [{ key, name, type: kept, toCell: TO_CELL[kept] }];
  });
}

function timeText(value: unknown): string | null {
  const time = TO_CELL.timestamp(value);
  return time === null ? null : toText(new Date(Number(time)));
}

const BATCH_ROWS = 65_536;

/** Rows `start` to `end` of a decoded column. */
function toColumnData(
  column: TypedColumn,
  values: ArrayLike<unknown>,
  start: number,
  end: number,
): Chunk['columns'][number] {
  const cells = new Array<Cell>(end - start);
  for (let row = start; row < end; row++) cells[row - start] = column.toCell(values[row]);
  return toData(column.type, cells);
}

/** A row group or record batch in batches of bounded size. One column at a time is held as plain values. */
export async function typedBatches(
  columns: readonly TypedColumn[],
  rows: number,
  decode: (column: TypedColumn) => Promise<ArrayLike<unknown>> | ArrayLike<unknown>,
): Promise<Table[]> {
  const chunks: Chunk[] = [];
  for (let start = 0; start < rows; start += BATCH_ROWS) {
    chunks.push({ rows: Math.min(BATCH_ROWS, rows - start), columns: [] });
  }
  for (const column of columns) {
    const values = await decode(column);
    if (values.length !== rows)
      throw new Error(`column "${column.key}" has ${values.length} of ${rows} rows`);
    chunks.forEach((chunk, at) => {
      chunk.columns.push(toColumnData(column, values, at * BATCH_ROWS, at * BATCH_ROWS + chunk.rows));
    });
  }
  return chunks.map((chunk) => fromChunks(columns, [chunk]));
}

/** What a format's library threw, as an error that a user can act on. */
export function damaged({ file }: Input, format: string, error: unknown): unknown {
  const explained = explainFileError(error, file);
  if (explained instanceof InputError || explained instanceof StoppedError) return explained;
  return new InputError({
    file,
    problem: `this ${format} file is damaged or cut short (${clip(messageOf(error), 120)})`,
    remedy: 'Copy or export it again.',
  });
}
