import { DOCUMENT_COLUMN, FACTS_COLUMN, ID_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import type { Fields } from '../base/json.js';
import type { Field } from '../table/column.js';
import { cellText } from '../table/table.js';
import type { Document } from './document.js';

/** The text of a column of one row: empty for null, and undefined where there is no such column. */
export type RowText = (column: string) => string | undefined;

export function rowText(
  { extraFields }: { extraFields: readonly Field[] },
  document: Document,
  summary?: string,
  answer: Fields = {},
): RowText {
  return (name) => {
    if (name === DOCUMENT_COLUMN) return document.text;
    if (name === SUMMARY_COLUMN) return summary;
    if (name === ID_COLUMN) return document.id;
    if (name === FACTS_COLUMN && document.facts) return JSON.stringify(document.facts);
    const i = extraFields.findIndex((field) => field.name === name);
    if (i >= 0) return cellText(document.extra[i]!, extraFields[i]!.type) ?? '';
    return Object.hasOwn(answer, name) ? (fieldText(answer[name]) ?? '') : undefined;
  };
}

/** A JSON value as text. */
export function fieldText(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** A document as JSON values, with a timestamp in ISO 8601. `extraFields` are its own. */
export function rowValues(extraFields: readonly Field[], { id, text, extra }: Document): Fields {
  const further = extraFields.map(({ name, type }, i): [string, unknown] => [
    name,
    type === 'timestamp' ? cellText(extra[i]!, type) : extra[i],
  ]);
  return { [ID_COLUMN]: id, [DOCUMENT_COLUMN]: text, ...Object.fromEntries(further) };
}
