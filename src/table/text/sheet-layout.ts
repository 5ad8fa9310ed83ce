/** Rows of cells as a spreadsheet holds them: finds the header, and the columns under it. */
import { plural } from '../../base/format.js';
import { columnNames, INDEX_NAME, type Input, knownSpelling } from '../input.js';
import { toText } from '../values.js';
import type { RawBatch, RawSource } from './inferred-table.js';
import { numberText } from './scalars.js';

export type Row = readonly unknown[];

/** Some rows of a delimited file or a worksheet. */
export interface RowBatch {
  rows: Row[];
  /** The line or row number at which each row starts. */
  places: number[];
}

const SAMPLE_ROWS = 100;
const MAX_TITLE_ROWS = 30;

const isEmpty = (cell: unknown): boolean => cell === null || cell === undefined || cell === '';
const isBlank = (row: Row): boolean => row.every(isEmpty) && !(row.length === 1 && row[0] === '');
const extent = (row: Row): number => row.findLastIndex((cell) => !isEmpty(cell)) + 1;
const filled = (row: Row): number => row.filter((cell) => !isEmpty(cell)).length;
const headerText = (cell: unknown): string => (toText(cell) ?? '').trim();
const isNumber = (cell: unknown): boolean => numberText(headerText(cell), '.') !== undefined;

const UNIT = /^(?:[-%$€£]|[([][\p{L}%$€£/ -]{1,20}[)\]]|ms|s|sec|seconds|tokens|words|USD|EUR)$/u;
const TOTAL = /^(?:(?:grand )?totals?|sum|average|mean|summe|gesamt)\s?:?$/i;

/** No id, and nothing but units. */
function isUnitsRow(row: Row): boolean {
  return (
    isEmpty(row[0]) && filled(row) > 1 && row.every((cell) => isEmpty(cell) || UNIT.test(headerText(cell)))
  );
}

/** A label such as "Total", then numbers alone. */
function isTotalRow(row: Row): boolean {
  const label = row[0] ?? row[1];
  if (typeof label !== 'string' || !TOTAL.test(label)) return false;
  const rest = row.filter((cell) => !isEmpty(cell)).slice(1);
  return (
    rest.length > 0 && rest.every((cell) => isNumber(cell) || numberText(headerText(cell), ',') !== undefined)
  );
}

/** The first rows that are not blank. */
export function sampleOf(batches: Iterable<RowBatch>, sample: RowBatch = { rows: [], places: [] }): RowBatch {
  for (const { rows, places } of batches) {
    for (const [at, row] of rows.entries()) {
      if (isBlank(row)) continue;
      sample.places.push(places[at]!);
      if (sample.rows.push(row) === SAMPLE_ROWS) return sample;
    }
  }
  return sample;
}

/** Which row of a sample is the header, and how many of the caller's names it has. */
export function findHeader(input: Input, rows: readonly Row[]): { index: number; known: number } {
  const spell = knownSpelling(input.options);
  const head = rows.slice(0, MAX_TITLE_ROWS + 1);
  const known = head.map((row) => row.filter((cell) => spell(headerText(cell)) !== undefined).length);
  const most = Math.max(0, ...known);
  const best = known.indexOf(most);
  // A known name can also be a value, but then the rows above it are as full as its own.
  if (most > 0 && head.slice(0, best).every((row) => most > 1 || filled(row) < filled(head[best]!))) {
    return { index: best, known: most };
  }
  const extents = rows.map(extent).sort((a, b) => a - b);
  const usual = extents[Math.floor(extents.length * 0.75)] ?? 0;
  const index = head.findIndex((row) => extent(row) > usual / 2 && !/^#\s/.test(headerText(row[0])));
  return index > 0 && !head[index]!.some(isNumber)
    ? { index, known: known[index]! }
    : { index: 0, known: known[0] ?? 0 };
}

export function sheetSource(
  input: Input,
  sample: RowBatch,
  scan: () => Iterable<RowBatch>,
  { unit, dialect }: Pick<RawSource, 'unit' | 'dialect'>,
): RawSource {
  const { notify } = input;
  if (sample.rows.length === 0) {
    throw input.error('the file is empty', 'It needs a header, then the rows.');
  }
  const { index } = findHeader(input, sample.rows);
  const headerPlace = sample.places[index]!;
  const headerRow = sample.rows[index]!;
  const body = sample.rows.slice(index + 1);
  if (index > 0) notify(`took ${unit} ${headerPlace} as the header, and skipped the text above it.`);

  const header = headerRow.map(headerText);
  // R's write.table numbers the rows, in quotes, and leaves the header one cell short.
  const numbered = (row: Row, at: number) => row.length === header.length + 1 && row[0] === `${at + 1}`;
  if (body.length > 1 && body.every(numbered) && body.some((row) => !isEmpty(row.at(-1)))) header.unshift('');

  const { kept, skipped } = chooseColumns(input, header, body);
  const names = columnNames(
    input,
    kept.map(({ name }) => name),
    `${unit} ${headerPlace}`,
  );
  const positions = new Map(names.map((name, at) => [name, kept[at]!.position]));
  const least = (kept.at(-1)?.position ?? 0) + 1;
  const unnamed = header.flatMap((name, position) =>
    name === '' && !skipped.has(position) && !kept.some((column) => column.position === position)
      ? [position]
      : [],
  );

  function check(row: Row, place: number): void {
    const ragged = row.length < least || (row.length > header.length && extent(row) > header.length);
    const nameless = unnamed.find((position) => !isEmpty(row[position]));
    if (!ragged && nameless === undefined) return;
    throw input.error(
      ragged
        ? `the row has ${plural(row.length, 'cell')}, but the header (${unit} ${headerPlace}) has ${extent(header)}`
        : `cell ${nameless! + 1} has a value, but its column has no name`,
      ragged
        ? 'Put quotes around text that holds the delimiter or a line break, and remove notes below the table.'
        : 'Name the column in the header, or remove the value.',
      `${unit} ${place}`,
    );
  }
  const repeatsHeader = (row: Row) =>
    least > 1 &&
    row[least - 1] === headerRow[least - 1] &&
    headerRow.every((cell, at) => headerText(row[at]) === headerText(cell));

  const unitsPlace =
    body.length > 1 && isUnitsRow(body[0]!) && !isUnitsRow(body[1]!) ? sample.places[index + 1] : undefined;
  if (unitsPlace) notify(`skipped ${unit} ${unitsPlace}, which holds units and no values.`);

  function* batches(): Generator<RawBatch> {
    // Only the last row can be a total, so one that looks like it waits for the next.
    let total: { row: Row; place: number } | undefined;
    for (const batch of scan()) {
      const rows: Row[] = [];
      const places: number[] = [];
      const keep = (row: Row, place: number): void => {
        check(row, place);
        rows.push(row);
        places.push(place);
      };
      batch.rows.forEach((row, at) => {
        const place = batch.places[at]!;
        if (place <= (unitsPlace ?? headerPlace) || isBlank(row)) return;
        if (repeatsHeader(row)) return notify('skipped rows that repeat the header.');
        if (total) keep(total.row, total.place);
        total = body.length > 2 && isTotalRow(row) ? { row, place } : undefined;
        if (!total) keep(row, place);
      });
      const column = (name: string): unknown[] => {
        const position = positions.get(name)!;
        return rows.map((row) => row[position]);
      };
      if (rows.length > 0) yield { places, column };
    }
    if (total) notify(`skipped ${unit} ${total.place}, which holds totals.`);
  }
  return { unit, dialect, names: () => names, batches };
}

/** Leaves out a row index and empty columns with no name, and names the other columns that have none. */
function chooseColumns({ notify, options }: Input, header: readonly string[], body: readonly Row[]) {
  const kept: { name: string; position: number }[] = [];
  const skipped = new Set<number>();
  header.forEach((name, position) => {
    const isIndex = INDEX_NAME.test(name)
      ? !options.textColumns?.includes(name)
      : name === '' && position === 0;
    if (name === '' && body.every((row) => isEmpty(row[position]))) return;
    if (isIndex && body.every((row) => /^(?:0|[1-9]\d*)$/.test(headerText(row[position])))) {
      notify(`skipped column ${position + 1}, a row index.`);
      skipped.add(position);
      return;
    }
    if (name === '') notify(`column ${position + 1} has no name, so it is called "column_${position + 1}".`);
    kept.push({ name: name || `column_${position + 1}`, position });
  });
  return { kept, skipped };
}
