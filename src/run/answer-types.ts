import { fieldText } from '../documents/row-text.js';
import type { Cell, ColumnType } from '../table/column.js';

/** From narrow to wide. Every number is a float, so that a column's type does not change with a night's values. */
export const ANSWER_TYPES = ['float', 'boolean', 'string_list', 'number_list', 'string'] as const;

const isListOf = (value: unknown, type: string): boolean =>
  Array.isArray(value) && value.every((item) => item === null || typeof item === type);

/** Whether a column of this type can hold a JSON value. Text can hold any. */
export function holds(type: ColumnType, value: unknown): boolean {
  if (value === null || type === 'string') return true;
  if (type === 'int') return typeof value === 'number' && value === (value | 0);
  if (type === 'long') return Number.isSafeInteger(value);
  if (type === 'boolean') return typeof value === 'boolean';
  if (type === 'string_list') return isListOf(value, 'string');
  return type === 'number_list' ? isListOf(value, 'number') : typeof value === 'number';
}

export function answerCell(value: unknown, type: ColumnType): Cell {
  if (type === 'string') return fieldText(value);
  return holds(type, value) ? (value as Cell) : null;
}
