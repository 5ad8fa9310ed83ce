import { DOCUMENT_COLUMN, ID_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import type { Field } from '../table/column.js';
import { cellText } from '../table/table.js';
import type { Document } from './document.js';

/** The text of a column of one row: empty for null, and undefined where there is no such column. */
export type RowText = (column: string) => string | undefined;

export function rowText(
  { extraFields }: { extraFields: readonly Field[] },
  document: Document,
  summary?: string,
): RowText {
  return (name) => {
    if (name === DOCUMENT_COLUMN) return document.text;
    if (name === SUMMARY_COLUMN) return summary;
    if (name === ID_COLUMN) return document.id;
    const i = extraFields.findIndex((field) => field.name === name);
    return i < 0 ? undefined : (cellText(document.extra[i]!, extraFields[i]!.type) ?? '');
  };
}
