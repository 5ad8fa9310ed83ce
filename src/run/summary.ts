import type { Document, Summary } from '../documents/document.js';
import { type JournalEntry, SUMMARY_KEY, tokensOf } from '../llm/calls.js';
import type { ChatResult } from '../llm/chat.js';
import { isRefusal } from '../llm/replies/refusals.js';

/** A document's summary as far as the journal has it. The status `error` means that a call is still worth making. */
export function summaryOf(document: Document, entries: readonly JournalEntry[]): Summary {
  if (document.summary) return document.summary;
  const own = entries.filter(({ key }) => key === SUMMARY_KEY);
  const result = own.at(-1)?.result;
  const { promptTokens, completionTokens } = tokensOf(own);
  const reply = result?.outcome === 'ok' ? result : undefined;
  const [status, reason] = statusOf(result, document);
  const text = status === 'ok' ? reply!.text.trim() : null;
  return {
    text,
    status,
    reason,
    truncated: reply?.cutOff ?? null,
    promptTokens,
    completionTokens,
    latencyMs: reply?.latencyMs ?? null,
    fields: reply?.fields,
  };
}

function statusOf(
  result: ChatResult | undefined,
  document: Document,
): [status: string, reason: string | null] {
  if (!result) return ['error', 'the app was not called'];
  if (result.outcome !== 'ok') return [result.outcome, result.reason];
  if (result.inputCut) {
    return [
      'context_overflow',
      "the server dropped part of the document without saying so; raise the model's context length",
    ];
  }
  if (result.unknownEnding)
    return [
      'unknown_ending',
      `the reply has the unknown finish_reason "${result.unknownEnding}", and may not be whole`,
    ];
  const text = result.text.trim();
  if (isRefusal(text, document.text)) return ['refused', `the model refused: ${text}`];
  if (text) return ['ok', null];
  return [
    'empty',
    result.cutOff
      ? 'the token cap was reached before any summary was written'
      : 'the app returned an empty summary',
  ];
}
