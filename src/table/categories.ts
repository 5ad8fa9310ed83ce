import { type Table, textsOf } from './table.js';

const MAX_CATEGORIES = 1000;

/** As `textsOf`, but in a column of few distinct values, equal rows share one string, which saves memory. */
export function sharedTextsOf(table: Table, name: string): (string | null)[] {
  const texts = textsOf(table, name);
  const shared = new Map<string | null, string | null>();
  for (let row = 0; row < texts.length && shared.size <= MAX_CATEGORIES; row++) {
    const text = texts[row]!;
    const first = shared.get(text);
    if (first === undefined) shared.set(text, text);
    else texts[row] = first;
  }
  return texts;
}
