/** How numbers, truth values, times and missing values are spelled in text. */

import { parseJson } from '../../base/json.js';
import { exactInteger } from '../buffers.js';

export type DecimalMark = '.' | ',';

const MISSING = new Set([
  '',
  '-',
  '–',
  '—',
  '.',
  'na',
  'n/a',
  'n.a.',
  '<na>',
  'nan',
  '-nan',
  'nat',
  'null',
  'none',
  'nil',
  '\\n',
]);
const SPREADSHEET_ERROR = /^#(?:N\/A|NV|DIV\/0!|VALUE!|NUM!|REF!|NAME\?|NULL!)$/;

/** Whether text stands for no value. That counts only in a column which holds no other text. */
export function isMissingText(text: string): boolean {
  return text.length <= 8 && (MISSING.has(text.toLowerCase()) || SPREADSHEET_ERROR.test(text));
}

export function parseBoolean(text: string): boolean | undefined {
  const word = text.length <= 5 && text.toLowerCase();
  return word === 'true' ? true : word === 'false' ? false : undefined;
}

// A leading zero, as in 007, marks a code and not a number.
const PLAIN = {
  '.': /^[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/,
  ',': /^[+-]?(?:(?:0|[1-9]\d*)(?:,\d+)?|,\d+)(?:[eE][+-]?\d+)?$/,
};
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:\.\d+)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:,\d+)?$/,
};
/** The typographic minus, and the full-width digits of East Asian keyboards. */
const WIDE = /[−０-９]/;
const INFINITE = /^[+-]?inf(?:inity)?$/i;
const MAX_NUMBER_LENGTH = 400;

/** A number in JavaScript's spelling, or undefined where the text is none with that decimal mark. */
export function numberText(text: string, mark: DecimalMark): string | undefined {
  if (text.length > MAX_NUMBER_LENGTH) return undefined;
  if (PLAIN[mark].test(text)) return mark === '.' ? text : text.replace(',', '.');
  if (WIDE.test(text)) return numberText(text.normalize('NFKC').replaceAll('−', '-'), mark);
  const separator = GROUPED[mark].exec(text)?.[1];
  if (separator) return text.replaceAll(separator, '').replace(',', '.');
  if (INFINITE.test(text)) return text.startsWith('-') ? '-Infinity' : 'Infinity';
  return undefined;
}

/** The value of a number in JavaScript's spelling. A long whole one keeps its digits as a bigint. */
export function parseNumber(spelled: string): number | bigint {
  return spelled.length > 15 && /^[+-]?\d{1,400}$/.test(spelled)
    ? exactInteger(BigInt(spelled))
    : Number(spelled);
}

/** The decimal mark that some of these cells prove and none contradicts. */
export function detectDecimalMark(cells: Iterable<unknown>): DecimalMark | undefined {
  const proven = new Set<DecimalMark>();
  for (const cell of cells) {
    if (typeof cell !== 'string') continue;
    const [point, comma] = [numberText(cell, '.'), numberText(cell, ',')];
    if ((point === undefined) !== (comma === undefined)) proven.add(point === undefined ? ',' : '.');
  }
  return proven.size === 1 ? [...proven][0] : undefined;
}

const ISO_TIME =
  /^(\d{4}-\d\d-(\d\d))(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d{1,9})?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?)?$/;

/** An ISO 8601 date or time in milliseconds. With no offset it is UTC, so that machines agree. */
export function parseTime(text: string): number | undefined {
  const match = ISO_TIME.exec(text);
  if (!match) return undefined;
  const [, date, day, clock = '00:00', seconds = ':00', hours = '+00', minutes = '00'] = match;
  // Date.parse rolls 30 February over into March.
  if (new Date(`${date}T00:00Z`).getUTCDate() !== Number(day)) return undefined;
  const time = Date.parse(`${date}T${clock}${seconds}${hours}:${minutes}`);
  return Number.isNaN(time) ? undefined : time;
}

/** A flat JSON array, as an export writes a list. */
export function parseList(text: string): unknown[] | undefined {
  if (!/^\[\s*[-\d"n\]]/.test(text) || !text.endsWith(']')) return undefined;
  return parseJson(text) as unknown[] | undefined;
}
