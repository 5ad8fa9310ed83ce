import type { RowText } from '../documents/row-text.js';
import { EMBED_KEY, type JournalEntry } from '../llm/calls.js';
import type { PipelineConfig } from './pipeline.js';

export interface Embedded {
  /** `embedding_error` means that a call is still worth making. */
  status: 'ok' | 'embedding_error' | 'embedding_failed';
  reason: string | null;
  /** By the column that was embedded; none for one whose text is empty or too long. */
  vectors: Map<string, number[]>;
  /** The columns to send next, in one call. */
  pending: string[];
  /** The columns whose text is too long for the model. */
  tooLong: string[];
}

/**
 * `columns` are those that have a text in this row. They are sent together. Where that is too long for the model
 * they are sent one at a time, in order, so that only the vector of a text that is too long is missing.
 */
export function embeddedOf(columns: readonly string[], entries: readonly JournalEntry[]): Embedded {
  const vectors = new Map<string, number[]>();
  const tooLong: string[] = [];
  const groups = columns.length > 0 ? [[...columns]] : [];
  const results = entries.filter(({ key }) => key === EMBED_KEY).map(({ result }) => result);
  for (const result of results) {
    if (result.outcome !== 'ok' && result.outcome !== 'context_overflow') continue;
    const sent = groups.shift() ?? [];
    if (result.outcome === 'ok') {
      const received = JSON.parse(result.text) as number[][];
      sent.forEach((column, i) => vectors.set(column, received[i]!));
    } else if (sent.length > 1) groups.push(...sent.map((column) => [column]));
    else tooLong.push(...sent);
  }
  const [next] = groups;
  if (!next) {
    const reason = tooLong.length > 0 ? `too long to embed: ${tooLong.join(', ')}` : null;
    return { status: 'ok', reason, vectors, pending: [], tooLong };
  }
  const last = results.at(-1);
  const failure = last && last.outcome !== 'ok' && last.outcome !== 'context_overflow' ? last : undefined;
  const reason = failure?.reason ?? 'the embedding model was not called';
  return failure && failure.outcome !== 'error'
    ? { status: 'embedding_failed', reason, vectors, pending: [], tooLong }
    : { status: 'embedding_error', reason, vectors, pending: next, tooLong };
}

/** The columns to embed that have a text in this row. */
export function toEmbed({ embeddings }: PipelineConfig, textOf: RowText): string[] {
  return (embeddings?.columns ?? []).filter((column) => textOf(column)?.trim());
}
