import type { RowText } from '../documents/row-text.js';
import { EMBED_KEY, type JournalEntry } from '../llm/calls.js';
import type { PipelineConfig } from './pipeline.js';

export interface Embedded {
  /** `embedding_error` means that a call is still worth making. */
  status: 'ok' | 'embedding_error' | 'embedding_failed';
  reason: string | null;
  /** By the column that was embedded; none for one whose text is empty. */
  vectors: Map<string, number[]>;
}

/** `columns` are those that have a text in this row, in the order in which they are sent. */
export function embeddedOf(columns: readonly string[], entries: readonly JournalEntry[]): Embedded {
  const result = entries.findLast(({ key }) => key === EMBED_KEY)?.result;
  if (columns.length > 0 && result?.outcome !== 'ok') {
    const status = !result || result.outcome === 'error' ? 'embedding_error' : 'embedding_failed';
    return { status, reason: result?.reason ?? 'the embedding model was not called', vectors: new Map() };
  }
  const vectors = result?.outcome === 'ok' ? (JSON.parse(result.text) as number[][]) : [];
  return { status: 'ok', reason: null, vectors: new Map(columns.map((column, i) => [column, vectors[i]!])) };
}

/** The columns to embed that have a text in this row. */
export function toEmbed({ embeddings }: PipelineConfig, textOf: RowText): string[] {
  return (embeddings?.columns ?? []).filter((column) => textOf(column)?.trim());
}
