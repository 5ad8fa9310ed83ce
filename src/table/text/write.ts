import type { Cell, ColumnType, Field } from '../column.js';
import type { Encoder, RowGroup } from '../encoder.js';
import { cellText } from '../table.js';
import { toJson } from '../values.js';
import { escapeFormula } from './formula-escape.js';

/** Every delimiter that a spreadsheet might split at, and spaces at the edges, which readers trim. */
const NEEDS_QUOTES = /[",;|\t\r\n]|^[\s']|\s$|^$/;

function quoted(text: string): string {
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Null is nothing at all, and empty text is `""`. */
function delimitedCell(cell: Cell, type: ColumnType): string {
  const text = cellText(cell, type);
  if (text === null) return '';
  return type === 'string' || Array.isArray(cell) ? quoted(escapeFormula(text)) : text;
}

export function delimitedEncoder(delimiter: string): Encoder {
  return async function* (fields, groups) {
    yield `${fields.map(({ name }) => quoted(escapeFormula(name))).join(delimiter)}\n`;
    for await (const { rows, columns } of groups) {
      let text = '';
      for (let row = 0; row < rows; row++) {
        text += `${fields.map(({ type }, at) => delimitedCell(columns[at]![row]!, type)).join(delimiter)}\n`;
      }
      yield text;
    }
  };
}

function jsonCell(cell: Cell, type: ColumnType): string {
  // JSON has no word for infinity, but every parser rounds this number to it.
  if (cell === Infinity || cell === -Infinity) return cell > 0 ? '1e999' : '-1e999';
  return toJson(type === 'timestamp' ? cellText(cell, type) : cell);
}

function jsonRows(fields: readonly Field[], { rows, columns }: RowGroup): string[] {
  const keys = fields.map(({ name }) => `${JSON.stringify(name)}:`);
  return Array.from({ length: rows }, (_, row) => {
    return `{${fields.map(({ type }, at) => keys[at]! + jsonCell(columns[at]![row]!, type)).join(',')}}`;
  });
}

export const encodeJsonLines: Encoder = async function* (fields, groups) {
  for await (const group of groups) yield `${jsonRows(fields, group).join('\n')}\n`;
};

export const encodeJson: Encoder = async function* (fields, groups) {
  let before = '\n';
  yield '[';
  for await (const group of groups) {
    yield before + jsonRows(fields, group).join(',\n');
    before = ',\n';
  }
  yield '\n]\n';
};
