/** Values as the libraries for Parquet, Arrow, JSON and xlsx hand them over, turned into cells. */
import { isUtf8 } from 'node:buffer';
import { exactInteger } from './buffers.js';
import type { Cell, ColumnType } from './column.js';

/** JSON in which a bigint keeps its digits. */
export function toJson(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  if (value instanceof Date || value instanceof Uint8Array) return JSON.stringify(toText(value));
  if (value instanceof Map) return toJson(Object.fromEntries(value));
  if (Array.isArray(value)) return `[${value.map(toJson).join(',')}]`;
  const members = Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}:${toJson(member)}`);
  return `{${members.join(',')}}`;
}

/** Any value as text. Bytes that are not UTF-8 become hexadecimal. */
export function toText(value: unknown): string | null {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined || Number.isNaN(value)) return null;
  if (typeof value === 'number') return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : value.toISOString();
  if (!(value instanceof Uint8Array)) return toJson(value);
  const bytes = Buffer.from(value.buffer, value.byteOffset, value.length);
  return isUtf8(bytes) ? bytes.toString() : `0x${bytes.toString('hex')}`;
}

function toNumber(value: unknown): number | null {
  return value === null || value === undefined || Number.isNaN(Number(value)) ? null : Number(value);
}

function listOf(item: (value: unknown) => Cell): (value: unknown) => Cell {
  return (value) => (value ? (Array.from(value as Iterable<unknown>, item) as Cell) : null);
}

/** Beyond this a JavaScript date has no value. */
const MAX_MILLISECONDS = 8.64e15;

export const TO_CELL: Record<ColumnType, (value: unknown) => Cell> = {
  int: toNumber,
  float: toNumber,
  long: (value) => (typeof value === 'bigint' ? exactInteger(value) : toNumber(value)),
  boolean: (value) => (value === null || value === undefined ? null : Boolean(value)),
  string: toText,
  timestamp: (value) =>
    Math.abs(toNumber(value) ?? NaN) <= MAX_MILLISECONDS ? Math.floor(Number(value)) : null,
  number_list: listOf(toNumber),
  string_list: listOf(toText),
};
