import type { Fields } from '../base/json.js';
import type { Document } from '../documents/document.js';
import { rowText, rowValues } from '../documents/row-text.js';
import { judgeCalls } from '../judge/calls.js';
import { BASELINE_SUMMARY } from '../judge/metrics.js';
import { type Call, EMBED_KEY, type JournalEntry, requestOf } from '../llm/calls.js';
import type { Message } from '../llm/chat.js';
import { byColumn } from './answer-fields.js';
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
  if (summary.text !== null) return laterCalls(pipeline, document, summary.text, entries, summary.fields);
  if (!pipeline.app || summary.status !== 'error') return [];
  const { id, text, repeat } = document;
  const seed = [pipeline.seed, id, ...(repeat ? [repeat] : [])].join(':');
  const row = (): Fields => rowForApp(pipeline, document);
  return [pipeline.app.call({ id, text, textOf: rowText(pipeline, document), row, seed })];
}

/** Without the columns that the run adds, so that a recheck sends what the night sent. */
function rowForApp({ extraFields }: PipelineConfig, document: Document): Fields {
  const row = rowValues(document.repeat ? extraFields.slice(0, -1) : extraFields, document);
  delete row[BASELINE_SUMMARY];
  return row;
}

/** The calls that follow a summary. */
export function laterCalls(
  pipeline: PipelineConfig,
  document: Document,
  summary: string,
  entries: readonly JournalEntry[],
  fields: Fields | undefined,
): Call[] {
  const textOf = rowText(pipeline, document, summary, fields && byColumn(pipeline, fields));
  const calls = judgeCalls(pipeline, document.id, textOf, entries);
  const { pending } = embeddedOf(toEmbed(pipeline, textOf), entries);
  if (pending.length === 0) return calls;
  const messages = pending.map((column): Message => ({ role: 'user', content: textOf(column)! }));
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
