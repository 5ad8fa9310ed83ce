import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../../base/columns.js';
import { clip } from '../../base/format.js';
import { textsOf } from '../../table/table.js';
import { readRows, reasonOf } from '../row-details.js';
import type { RowSource } from './source.js';

const SCOPES = ['all', 'id', 'summary', 'reasons', 'document'] as const;
export type Scope = (typeof SCOPES)[number];

/** Characters on each side of a match. */
const CONTEXT = 60;

/** Where a row holds the searched text. */
export interface Match {
  column: string;
  before: string;
  text: string;
  after: string;
}

/** Only texts that the page shows are searched, so that a reader can see why a row was found. */
function columnsOf({ run, shown }: RowSource, scope: Scope): string[] {
  const texts = (names: readonly string[]): string[] =>
    names.filter((name) => run.fields.some((field) => field.name === name && field.type === 'string'));
  const parts = {
    id: [...run.rowId],
    summary: texts([SUMMARY_COLUMN]),
    reasons: texts(shown.map(reasonOf)),
    document: texts([DOCUMENT_COLUMN]),
  };
  return [...new Set(scope === 'all' ? [...Object.values(parts).flat(), ...texts(shown)] : parts[scope])];
}

export function searchScopes(source: RowSource): Scope[] {
  return SCOPES.filter((scope) => scope === 'all' || columnsOf(source, scope).length > 0);
}

/** The text as typed, in any case, with accents composed or not, and any white space between its words. */
function patternOf(search: string): RegExp {
  const forms = new Set([search, search.normalize('NFC'), search.normalize('NFD')]);
  const literal = (text: string): string =>
    text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replace(/\s+/g, '\\s+');
  return new RegExp([...forms].map(literal).join('|'), 'iu');
}

/** Those of `rows` that hold the text. One batch is in memory at a time. */
export async function searchRows(
  source: RowSource,
  rows: readonly number[],
  { search, scope }: { search: string; scope: Scope },
): Promise<number[]> {
  const [pattern, columns] = [patternOf(search), columnsOf(source, scope)];
  if (columns.length === 0) return [];
  const found = new Set<number>();
  let start = 0;
  for await (const batch of source.run.source.batches(columns, rows)) {
    for (const column of columns)
      textsOf(batch, column).forEach((text, row) => {
        if (text !== null && pattern.test(text)) found.add(start + row);
      });
    start += batch.numRows;
  }
  return rows.filter((row) => found.has(row));
}

/** The first match in each of a few rows. */
export async function matchesIn(
  source: RowSource,
  rows: readonly number[],
  { search, scope }: { search: string; scope: Scope },
): Promise<Map<number, Match>> {
  const [pattern, columns] = [patternOf(search), columnsOf(source, scope)];
  const matches = new Map<number, Match>();
  for (const [row, cells] of await readRows(source.run, rows, columns)) {
    for (const column of columns) {
      const match = pattern.exec(String(cells.get(column) ?? ''));
      if (!match) continue;
      const [before, after] = [
        match.input.slice(0, match.index),
        match.input.slice(match.index + match[0].length),
      ];
      matches.set(row, { column, before: clipStart(before), text: match[0], after: clip(after, CONTEXT) });
      break;
    }
  }
  return matches;
}

function clipStart(text: string): string {
  return text.length <= CONTEXT ? text : `…${text.slice(-CONTEXT).replace(/^[\uDC00-\uDFFF]/, '')}`;
}
