import type { Fields } from '../base/json.js';
import type { Cell, ColumnType } from '../table/column.js';

/** The app's answer for one document. */
export interface Summary {
  /** Null unless the status is `ok`. */
  text: string | null;
  status: string;
  reason: string | null;
  truncated: boolean | null;
  promptTokens: number | null;
  completionTokens: number | null;
  latencyMs: number | null;
  /** The further fields of the answer of an app that is code. */
  fields?: Fields;
}

/** A cell as JSON can hold it. */
export type PlainCell = Exclude<Cell, bigint>;

export interface Document {
  id: string;
  text: string;
  /** One for each of the pipeline's extra fields. */
  extra: PlainCell[];
  /** From 1, where a run has the same document several times. */
  repeat?: number;
  /** Its key facts, where an earlier run has extracted them. */
  facts?: string[];
  /** Where the summary was made elsewhere. */
  summary?: Summary;
}

export function toPlain(cell: Cell): PlainCell {
  return typeof cell === 'bigint' || cell === Infinity || cell === -Infinity ? String(cell) : cell;
}

export function fromPlain(cell: PlainCell, type: ColumnType): Cell {
  if (typeof cell !== 'string' || type === 'string') return cell;
  return type === 'long' ? BigInt(cell) : Number(cell);
}

/** Goes before the name of a column that an app gave, where the run has another of that name. */
export const APP_PREFIX = 'app_';

/** `name`, with `prefix` before it as often as it takes. */
export function freeName(name: string, prefix: string, isTaken: (name: string) => boolean): string {
  return isTaken(name) ? freeName(prefix + name, prefix, isTaken) : name;
}
