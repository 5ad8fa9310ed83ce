import { textChunks } from '../../base/decode.js';
import { type Fields, isRecord } from '../../base/json.js';
import { checkColumnCount, checkDensity, type Input, knownSpelling } from '../input.js';
import { MAX_ROW_CHARACTERS, MAX_WHOLE_JSON_CHARACTERS } from '../limits.js';
import { inBatches, type RawBatch, type RawSource } from './inferred-table.js';
import { rowsOfObject } from './json-shapes.js';
import { type JsonText, splitJson } from './json-split.js';
import { parseJson } from './json-value.js';

type Values = { rows: unknown[]; places: number[] };

/** JSON and JSON Lines, told apart by what the file holds, since each is often saved under the other's ending. */
export function jsonSource(input: Input, format: 'json' | 'jsonl'): RawSource {
  const { path, file, options } = input;
  const [head = ''] = textChunks(path, options);
  if (head.trim() === '') {
    throw input.error('the file is empty', 'It needs one JSON object a row.');
  }
  const mayBeWhole = format === 'json' && !head.trimStart().startsWith('[');
  const split = () =>
    splitJson(textChunks(path, options), file, mayBeWhole ? MAX_WHOLE_JSON_CHARACTERS : MAX_ROW_CHARACTERS);
  const parse = ({ text, line }: JsonText) => parseJson(text, file, line);

  const only = mayBeWhole ? onlyPiece(split()) : undefined;
  const top = only && parse(only);
  const rows = isRecord(top) ? rowsOfObject(input, top) : undefined;
  if (rows) return objectSource(input, 'row', () => inBatches(rows));
  // In an array that is all on one line, a line number would not help.
  const unit = /^\s*\[[^\n]*\S\s*$/.test(head.slice(0, 4096).trimEnd()) ? 'row' : 'line';
  return objectSource(input, unit, function* () {
    let count = 0;
    for (const pieces of split()) {
      yield { rows: pieces.map(parse), places: pieces.map(({ line }) => (unit === 'line' ? line : ++count)) };
    }
  });
}

function onlyPiece(lists: Iterable<JsonText[]>): JsonText | undefined {
  let only: JsonText | undefined;
  for (const pieces of lists) {
    for (const piece of pieces) {
      if (only) return undefined;
      only = piece;
    }
  }
  return only;
}

function objectSource(input: Input, unit: RawSource['unit'], scan: () => Iterable<Values>): RawSource {
  const spell = knownSpelling(input.options);
  const seen = new Set<string>();
  let filled = 0;
  /** The keys of each column: rows may spell a known name in different ways. */
  const keysOf = new Map<string, string[]>();

  function registerKeys(row: unknown, place: number): Fields {
    if (!isRecord(row)) {
      const remedy = 'Write each row as {"column": value, ...} (orient="records" in pandas).';
      throw input.error('the row is not a JSON object', remedy, `${unit} ${place}`);
    }
    for (const key in row) {
      filled++;
      if (seen.has(key)) continue;
      checkColumnCount(input, seen.add(key).size, `${unit} ${place}`);
      const name = spell(key) ?? key;
      keysOf.set(name, [...(keysOf.get(name) ?? []), key]);
    }
    return row;
  }

  function column(rows: readonly Fields[], places: readonly number[], name: string): unknown[] {
    const keys = keysOf.get(name)!;
    const [first] = keys as [string];
    if (keys.length === 1 && !(first in Object.prototype)) return rows.map((row) => row[first]);
    return rows.map((row, at) => {
      const [key, second] = keys.filter((candidate) => Object.hasOwn(row, candidate));
      if (second === undefined) return key === undefined ? null : row[key];
      const problem = `"${key}" and "${second}" both stand for column "${name}"`;
      throw input.error(problem, 'Rename or remove one.', `${unit} ${places[at]}`);
    });
  }

  function* batches(): Generator<RawBatch> {
    let count = (filled = 0);
    for (const { rows, places } of scan()) {
      const objects = rows.map((row, at) => registerKeys(row, places[at]!));
      count += rows.length;
      checkDensity(input, count * seen.size, filled);
      if (objects.length > 0) yield { places, column: (name) => column(objects, places, name) };
    }
  }
  return { unit, dialect: { quotesMeanText: true }, names: () => [...keysOf.keys()], batches };
}
