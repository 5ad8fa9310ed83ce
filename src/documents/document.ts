import type { ChatResult } from '../llm/chat.js';
import type { Journal } from '../store/journal.js';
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
}

/** A cell as JSON can hold it. */
export type PlainCell = Exclude<Cell, bigint>;

export interface Document {
  id: string;
  text: string;
  /** One for each of the recipe's extra fields. */
  extra: PlainCell[];
  /** Where the summary was made elsewhere. */
  summary?: Summary;
}

/** The result of one call, as the journal keeps it. */
export interface Entry {
  /** `summary`, `embed` or `judge/FORM/SAMPLE`. Calls that ask again have the key of the first. */
  key: string;
  result: ChatResult;
  /** The tag of the batch that the call was made in, if it was. */
  batch?: string;
}

export const SUMMARY_KEY = 'summary';

export const EMBED_KEY = 'embed';

export const ROLES = ['app', 'judge', 'embeddings'] as const;
export type Role = (typeof ROLES)[number];

export function roleOf(key: string): Role {
  return key === SUMMARY_KEY ? 'app' : key === EMBED_KEY ? 'embeddings' : 'judge';
}

export type RunJournal = Journal<Document, Entry>;

export function toPlain(cell: Cell): PlainCell {
  return typeof cell === 'bigint' || cell === Infinity || cell === -Infinity ? String(cell) : cell;
}

export function fromPlain(cell: PlainCell, type: ColumnType): Cell {
  if (typeof cell !== 'string' || type === 'string') return cell;
  return type === 'long' ? BigInt(cell) : Number(cell);
}
