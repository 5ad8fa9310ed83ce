/** What CSV, JSON and xlsx share: rows whose column types are known only once all have been seen. */
import type { Data } from 'apache-arrow';
import type { InputError } from '../../base/errors.js';
import { firstWhere } from '../../base/search.js';
import { toData } from '../buffers.js';
import { type Input, selected } from '../input.js';
import type { TableSource } from '../options.js';
import { fromChunks, type Table } from '../table.js';
import { type Dialect, type InferredType, toCells, TypeInference } from './infer-type.js';

export interface RawBatch {
  /** The line or row number of each row. */
  places: number[];
  /** The values of one column, which are undefined or null where a row has none. */
  column(name: string): unknown[];
}

export interface RawSource {
  dialect: Dialect;
  unit: 'line' | 'row';
  /** The columns met so far. In JSON a later row can bring a new one. */
  names(): readonly string[];
  /** Gives the same batches each time. */
  batches(): Iterable<RawBatch>;
}

const BATCH_ROWS = 4096;

/** Rows that are in memory already, in batches and numbered from 1. */
export function* inBatches<Row>(all: readonly Row[]): Generator<{ rows: Row[]; places: number[] }> {
  for (let start = 0; start < all.length; start += BATCH_ROWS) {
    const rows = all.slice(start, start + BATCH_ROWS);
    yield { rows, places: rows.map((_, at) => start + at + 1) };
  }
}

type Column = InferredType & { name: string };

/** Reads the file once for its types. Each call of `batches` reads it again. */
export function openInferred(input: Input, source: RawSource): TableSource {
  const { columns, placeOf, rows } = inferTypes(input, source);
  return {
    fields: columns.map(({ name, type }) => ({ name, type })),
    metadata: {},
    placeOf,
    // eslint-disable-next-line @typescript-eslint/require-await
    async *batches(names) {
      const wanted = selected(columns, names);
      let read = 0;
      for (const batch of source.batches()) {
        const data = wanted.map((column) => convert(batch.column(column.name), column));
        read += batch.places.length;
        yield fromChunks(wanted, [{ rows: batch.places.length, columns: data }]);
      }
      if (read !== rows) throw changed(input);
    },
  };
}

/**
 * Converts each batch by the best reading so far, and so needs one pass and no copy of the text. Only where
 * a later value changes a column's type are the batches before it read again.
 */
export function readInferred(input: Input, source: RawSource): Table {
  type Guess = { reading: InferredType; data: Data };
  const parts: { rows: number; guesses: Map<string, Guess> }[] = [];
  const { columns } = inferTypes(input, source, (rows) => {
    const guesses = new Map<string, Guess>();
    parts.push({ rows, guesses });
    return (name, reading, data) => guesses.set(name, { reading, data });
  });
  const wrongIn = ({ guesses }: (typeof parts)[number]) =>
    columns.filter(({ name, type, mark }) => {
      const guessed = guesses.get(name)?.reading;
      return guessed?.type !== type || guessed.mark !== mark;
    });
  const redo = parts.slice(0, parts.findLastIndex((part) => wrongIn(part).length > 0) + 1).reverse();
  for (const batch of redo.length > 0 ? source.batches() : []) {
    const part = redo.pop()!;
    if (batch.places.length !== part.rows) throw changed(input);
    for (const reading of wrongIn(part)) {
      part.guesses.set(reading.name, { reading, data: convert(batch.column(reading.name), reading) });
    }
    if (redo.length === 0) break;
  }
  if (redo.length > 0) throw changed(input);
  const chunks = parts.map(({ rows, guesses }) => ({
    rows,
    columns: columns.map(({ name }) => guesses.get(name)!.data),
  }));
  return fromChunks(columns, chunks);
}

function convert(values: readonly unknown[], reading: InferredType): Data {
  return toData(reading.type, toCells(values, reading));
}

function changed(input: Input): InputError {
  return input.error('the file changed while it was read', 'Try again once it is complete.');
}

type OnColumn = (name: string, reading: InferredType, data: Data) => void;

function inferTypes(input: Input, source: RawSource, onBatch?: (rows: number) => OnColumn) {
  const inferences = new Map<string, TypeInference>();
  const wanted = () =>
    selected(
      source.names().map((name) => ({ name })),
      input.options.columns,
    ).map(({ name }) => {
      if (!inferences.has(name)) inferences.set(name, new TypeInference(input, name, source.dialect));
      return { name, inference: inferences.get(name)! };
    });
  // A row's place is its number plus a shift, which is recorded only where it changes.
  const shiftRows: number[] = [];
  const shifts: number[] = [];
  let rows = 0;
  for (const batch of source.batches()) {
    const onColumn = onBatch?.(batch.places.length);
    for (const { name, inference } of wanted()) {
      const values = batch.column(name);
      inference.observe(values, rows);
      const reading = inference.reading();
      onColumn?.(name, reading, convert(values, reading));
    }
    for (const place of batch.places) {
      if (place - rows !== shifts[shifts.length - 1]) {
        shiftRows.push(rows);
        shifts.push(place - rows);
      }
      rows++;
    }
  }
  const placeOf = (row: number): string => {
    const shift = shifts[firstWhere(shiftRows, (first) => first > row) - 1];
    return `${source.unit} ${row + (shift ?? 1)}`;
  };
  const columns = wanted().map(({ name, inference }): Column => ({ name, ...inference.settle(placeOf) }));
  return { columns, placeOf, rows };
}
