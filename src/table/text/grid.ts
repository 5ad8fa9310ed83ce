/** Rows of cells as a spreadsheet holds them: finds the header, and the columns under it. */
import { InputError } from '../../base/errors.js';
import { plural } from '../../base/format.js';
import { columnNames, INDEX_NAME, knownSpelling } from '../names.js';
import type { Input } from '../names.js';
import { toText } from '../values.js';
import type { Records, Row } from './records.js';
import { numberText } from './scalars.js';
import type { RawBatch, RawSource } from './untyped.js';

/** The first rows that are not blank, and the line or row number of each. */
export interface Sample {
  rows: Row[];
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

const UNIT = /^(?:-|%|[([][\p{L}%$€£/ -]{1,20}[)\]]|ms|s|sec|seconds|tokens|words|USD|EUR)$/u;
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

export function sampleOf(batches: Iterable<Records>, sample: Sample = { rows: [], places: [] }): Sample {
  for (const records of batches) {
    for (const [at, place] of records.places.entries()) {
      const row = records.row(at);
      if (isBlank(row)) continue;
      sample.places.push(place);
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

export function gridSource(
  input: Input,
  sample: Sample,
  scan: () => Iterable<Records>,
  { unit, dialect }: Pick<RawSource, 'unit' | 'dialect'>,
): RawSource {
  const { file, tell } = input;
  if (sample.rows.length === 0) {
    throw new InputError({ file, problem: 'the file is empty', remedy: 'It needs a header, then the rows.' });
  }
  const { index } = findHeader(input, sample.rows);
  const headerPlace = sample.places[index]!;
  const headerRow = sample.rows[index]!;
  const body = sample.rows.slice(index + 1);
  if (index > 0) tell(`took ${unit} ${headerPlace} as the header, and skipped the text above it.`);

  const header = headerRow.map(headerText);
  const [headerStart] = header;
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
    const astray = unnamed.find((position) => !isEmpty(row[position]));
    if (!ragged && astray === undefined) return;
    throw new InputError({
      file,
      place: `${unit} ${place}`,
      problem: ragged
        ? `the row has ${plural(row.length, 'cell')}, but the header (${unit} ${headerPlace}) has ${extent(header)}`
        : `cell ${astray! + 1} has a value, but its column has no name`,
      remedy: ragged
        ? 'Put quotes around text that holds the delimiter or a line break, and remove notes below the table.'
        : 'Name the column in the header, or remove the value.',
    });
  }
  const repeatsHeader = (row: Row) =>
    least > 1 &&
    row[least - 1] === headerRow[least - 1] &&
    headerRow.every((cell, at) => headerText(row[at]) === headerText(cell));

  const unitsPlace =
    body.length > 1 && isUnitsRow(body[0]!) && !isUnitsRow(body[1]!) ? sample.places[index + 1] : undefined;
  if (unitsPlace) tell(`skipped ${unit} ${unitsPlace}, which holds units and no values.`);

  /** Tells from the first cell alone that a row is not blank, a header or a total. */
  function isOrdinary(records: Records, at: number): boolean {
    const first = records.cell(at, 0);
    return (
      !isEmpty(first) &&
      headerText(first) !== headerStart &&
      !(typeof first === 'string' && TOTAL.test(first))
    );
  }

  function batchOf(records: Records, rows: readonly number[]): RawBatch {
    for (const at of rows)
      if (records.width(at) !== header.length || unnamed.length > 0)
        check(records.row(at), records.places[at]!);
    return {
      places: rows.map((at) => records.places[at]!),
      column(name) {
        const position = positions.get(name)!;
        return rows.map((at) => records.cell(at, position));
      },
      direct: (name, reading) => records.direct?.(rows, positions.get(name)!, reading),
    };
  }

  function* batches(): Generator<RawBatch> {
    // Only the last row can be a total, so one that looks like it waits for the next.
    let held: { records: Records; at: number } | undefined;
    for (const records of scan()) {
      const rows: number[] = [];
      for (let at = 0; at < records.places.length; at++) {
        if (records.places[at]! <= (unitsPlace ?? headerPlace)) continue;
        const row = isOrdinary(records, at) ? undefined : records.row(at);
        if (row && isBlank(row)) continue;
        if (row && repeatsHeader(row)) {
          tell('skipped rows that repeat the header.');
          continue;
        }
        if (held?.records === records) rows.push(held.at);
        else if (held) yield batchOf(held.records, [held.at]);
        held = row && body.length > 2 && isTotalRow(row) ? { records, at } : undefined;
        if (!held) rows.push(at);
      }
      if (rows.length > 0) yield batchOf(records, rows);
    }
    if (held) tell(`skipped ${unit} ${held.records.places[held.at]}, which holds totals.`);
  }
  return { unit, dialect, names: () => names, batches };
}

/** Leaves out a row index and empty columns with no name, and names the other columns that have none. */
function chooseColumns({ tell, options }: Input, header: readonly string[], body: readonly Row[]) {
  const kept: { name: string; position: number }[] = [];
  const skipped = new Set<number>();
  header.forEach((name, position) => {
    const isIndex = INDEX_NAME.test(name)
      ? !options.textColumns?.includes(name)
      : name === '' && position === 0;
    if (name === '' && body.every((row) => isEmpty(row[position]))) return;
    if (isIndex && body.every((row) => /^(?:0|[1-9]\d*)$/.test(headerText(row[position])))) {
      tell(`skipped column ${position + 1}, a row index.`);
      skipped.add(position);
      return;
    }
    if (name === '') tell(`column ${position + 1} has no name, so it is called "column_${position + 1}".`);
    kept.push({ name: name || `column_${position + 1}`, position });
  });
  return { kept, skipped };
}
