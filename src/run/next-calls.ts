import type { Document } from '../documents/document.js';
import { rowText } from '../documents/row-text.js';
import { judgeCalls } from '../judge/calls.js';
import { type Call, EMBED_KEY, type JournalEntry, requestOf } from '../llm/calls.js';
import type { Message } from '../llm/chat.js';
import { embeddedOf, toEmbed } from './embeddings.js';
import type { PipelineConfig } from './pipeline.js';
import { summaryOf } from './summary.js';

/**
 * The calls that a document needs next, given those in its journal; none when its row is settled. This is the
 * whole logic of the pipeline, and it is pure, so every way of making the calls yields the same run.
 */
export function nextCalls(
  pipeline: PipelineConfig,
  document: Document,
  entries: readonly JournalEntry[],
): Call[] {
  const summary = summaryOf(document, entries);
  if (summary.text !== null) return laterCalls(pipeline, document, summary.text, entries);
  if (!pipeline.app || summary.status !== 'error') return [];
  const { id, text, repeat } = document;
  const seed = [pipeline.seed, id, ...(repeat ? [repeat] : [])].join(':');
  return [pipeline.app.call({ id, text, textOf: rowText(pipeline, document), seed })];
}

/** The calls that follow a summary. */
export function laterCalls(
  pipeline: PipelineConfig,
  document: Document,
  summary: string,
  entries: readonly JournalEntry[],
): Call[] {
  const textOf = rowText(pipeline, document, summary);
  const calls = judgeCalls(pipeline, document.id, textOf, entries);
  const columns = toEmbed(pipeline, textOf);
  if (columns.length === 0 || embeddedOf(columns, entries).status !== 'embedding_error') return calls;
  const messages = columns.map((column): Message => ({ role: 'user', content: textOf(column)! }));
  const request = { ...requestOf(pipeline.embeddings!, 'embeddings', document.id, messages), embed: true };
  return [...calls, { key: EMBED_KEY, endpoint: pipeline.embeddings!.endpoint, request }];
}

/** The call that has this key, as it was first made. */
export function callOf(
  pipeline: PipelineConfig,
  document: Document,
  entries: readonly JournalEntry[],
  key: string,
): Call | undefined {
  const others = entries.filter((entry) => entry.key !== key);
  return nextCalls(pipeline, document, others).find((call) => call.key === key);
}
