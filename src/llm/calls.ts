import type { Sampling } from '../config/endpoint.js';
import type { ChatRequest, ChatResult, Message } from './chat.js';
import { estimateTokens } from './request.js';

/** The result of one call, as the journal keeps it. */
export interface JournalEntry {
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

/** The sum of the values that are known; null if none is. */
export function sumKnown(values: readonly (number | null)[]): number | null {
  return values.reduce((sum, value) => (value === null ? sum : (sum ?? 0) + value), null);
}

/** Tokens of every call that was billed, with those that failed. */
export function tokensOf(entries: readonly JournalEntry[]): {
  promptTokens: number | null;
  completionTokens: number | null;
} {
  return {
    promptTokens: sumKnown(entries.map(({ result }) => result.usage.prompt_tokens)),
    completionTokens: sumKnown(entries.map(({ result }) => result.usage.completion_tokens)),
  };
}

export interface Call {
  key: string;
  endpoint: string;
  request: ChatRequest;
  /** Set for the builtin endpoint, which computes its answer. */
  compute?: () => ChatResult;
}

export function requestOf(
  user: Sampling & { model: string },
  origin: string,
  documentId: string,
  messages: Message[],
  output?: ChatRequest['output'],
): ChatRequest {
  const { model, temperature, max_tokens, max_tokens_field, extra_body } = user;
  return {
    model,
    temperature,
    max_tokens,
    max_tokens_field,
    extra_body,
    messages,
    output,
    origin,
    document: documentId,
  };
}

export function promptTokens({ messages }: ChatRequest): number {
  return messages.reduce((sum, { content }) => sum + estimateTokens(content), 0);
}

/** The builtin endpoint counts four bytes as a token. */
export function computed(request: ChatRequest, answer: () => { text: string; cutOff: boolean }): ChatResult {
  const start = performance.now();
  const reply = answer();
  const latencyMs = Math.round((performance.now() - start) * 1000) / 1000;
  const usage = { prompt_tokens: promptTokens(request), completion_tokens: estimateTokens(reply.text) };
  return { outcome: 'ok', ...reply, model: request.model, latencyMs, usage, attempts: 1 };
}
