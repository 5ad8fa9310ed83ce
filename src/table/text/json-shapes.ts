/** The ways in which one JSON object can hold a whole table. */
import type { InputError } from '../../base/errors.js';
import { type Fields, isRecord } from '../../base/json.js';
import { checkDensity, INDEX_NAME, type Input, knownSpelling } from '../input.js';

const WRAPPERS = ['data', 'rows', 'records', 'documents', 'items', 'results'];

/** The rows in the only object of a .json file; undefined where the object is itself a row. */
export function rowsOfObject(input: Input, top: Fields): unknown[] | undefined {
  const spell = knownSpelling(input.options);
  const isKnown = (key: string) => spell(key) !== undefined;
  const keys = Object.keys(top);
  const values = Object.values(top);

  // pandas' orient="split"
  const { columns, data } = top;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) {
    const names = columns.map(String);
    return data.map((row: unknown[], at) => {
      if (row.length === names.length)
        return Object.fromEntries(names.map((name, cell) => [name, row[cell]]));
      throw uneven(input, `row ${at + 1} has ${row.length} values for ${names.length} columns`);
    });
  }
  if (keys.some((key) => isKnown(key) && typeof top[key] !== 'object')) return undefined;

  // {"data": [{...}]}, which is also pandas' orient="table"
  const lists = keys.filter((key) => {
    const value = top[key];
    return Array.isArray(value) && (value.length > 0 ? value.every(isRecord) : WRAPPERS.includes(key));
  });
  if (lists.length > 0 && !keys.some((key) => isKnown(key) && !lists.includes(key))) {
    const withKnown = lists.filter((key) => Object.keys((top[key] as Fields[])[0] ?? {}).some(isKnown));
    const named = lists.filter((key) => WRAPPERS.includes(key));
    const key = [lists, withKnown, named].find((found) => found.length === 1)?.[0];
    if (key !== undefined) return top[key] as unknown[];
    throw input.error(
      `several keys hold rows: ${lists.slice(0, 10).join(', ')}`,
      'Save the one array that you mean as the whole file.',
    );
  }

  // {"id": [...], "text": [...]}
  if (values.length > 0 && values.every(Array.isArray)) {
    const rows = values[0]!.length;
    const odd = keys.find((_, at) => values[at]!.length !== rows);
    if (odd !== undefined) throw uneven(input, `columns "${keys[0]}" and "${odd}" differ in length`);
    return values[0]!.map((_, row) => Object.fromEntries(keys.map((key, at) => [key, values[at]![row]])));
  }
  return values.length > 0 && values.every(isRecord)
    ? rowsOfObjects(input, top as Record<string, Fields>, isKnown)
    : undefined;
}

/** pandas' orient="columns" (its default) and orient="index", which mirror each other. */
function rowsOfObjects(
  input: Input,
  top: Record<string, Fields>,
  isKnown: (key: string) => boolean,
): Fields[] {
  const outer = Object.keys(top);
  const inner = [...new Set(Object.values(top).flatMap((value) => Object.keys(value)))];
  const numbered = (keys: string[]) => keys.every((key) => /^(?:0|[1-9]\d*)$/.test(key));
  const byRow = !outer.some(isKnown) && (inner.some(isKnown) || (numbered(outer) && !numbered(inner)));
  if (!byRow && !outer.some(isKnown) && !numbered(inner)) {
    throw input.error(
      'the keys of the outer object could be rows or columns',
      'Save an array of objects, one a row (orient="records" in pandas).',
    );
  }
  if (!byRow)
    checkDensity(input, outer.length * inner.length, Object.values(top).flatMap(Object.keys).length);
  const labels = byRow ? outer : inner;
  const keepLabels =
    !numbered(labels) && !(byRow ? inner : outer).some((key) => key === 'index' || INDEX_NAME.test(key));
  if (keepLabels) input.notify('the keys of the rows are read as column "index".');
  return labels.map((label) => {
    const row = byRow
      ? top[label]!
      : Object.fromEntries(
          outer.map((key) => [key, Object.hasOwn(top[key]!, label) ? top[key]![label] : null]),
        );
    return keepLabels ? { index: label, ...row } : row;
  });
}

function uneven(input: Input, problem: string): InputError {
  return input.error(problem, 'Give every column one value a row.');
}
