/** The kinds of column that sumdrift works with. Every reader maps what it finds to one of these. */
export const COLUMN_TYPES = [
  'int',
  'long',
  'float',
  'boolean',
  'string',
  'timestamp',
  'number_list',
  'string_list',
] as const;
export type ColumnType = (typeof COLUMN_TYPES)[number];

export interface Field {
  name: string;
  type: ColumnType;
}

/**
 * One value. A timestamp is milliseconds since 1970 in UTC. A long is a number where that is exact and a
 * bigint beyond 2^53. NaN is never a value: it is null.
 */
export type Cell = null | boolean | number | bigint | string | (number | null)[] | (string | null)[];

export function isNumeric(type: ColumnType): boolean {
  return type === 'int' || type === 'long' || type === 'float';
}
