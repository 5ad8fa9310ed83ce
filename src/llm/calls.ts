import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Sampling } from '../config/endpoint.js';
import { BUILTIN } from '../config/project.js';
import type { Price } from '../config/schema.js';
import type { CallOptions, ChatRequest, ChatResult, Message } from './chat.js';
import { estimateTokens, tokenCap } from './request.js';

/** The result of one call, as the journal keeps it. */
export interface JournalEntry {
  /** `summary`, `embed`, `judge/facts` or `judge/FORM/SAMPLE`. Calls that ask again have the key of the first. */
  key: string;
  result: ChatResult;
  /** The tag of the batch that the call was made in, if it was. */
  batch?: string;
}

export const SUMMARY_KEY = 'summary';

export const EMBED_KEY = 'embed';

export const FACTS_KEY = 'judge/facts';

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

export function requestOf(
  settings: Sampling & { model: string },
  origin: string,
  documentId: string,
  messages: Message[],
  output?: ChatRequest['output'],
): ChatRequest {
  const { model, temperature, max_tokens, max_tokens_field, extra_body } = settings;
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

/** A call to a model, which any engine can make. */
export interface ModelCall {
  key: string;
  endpoint: string;
  request: ChatRequest;
}

/** A call that this process makes itself, whatever the engine. It costs only what its result says. */
export interface LocalCall {
  key: string;
  /** `document` replaces the document's id, as in a `ChatRequest`. */
  perform(options: CallOptions & { document?: string }): Promise<ChatResult>;
  /** What a model would have been sent, for `--dry-run`. */
  request?: ChatRequest;
  /** What an app that is code would be given, for `--dry-run`. */
  preview?(): { endpoint: string; url: string | null; body: Record<string, unknown> };
}

export type Call = (ModelCall | LocalCall) & {
  /** The assumed length of the reply, where it is neither a summary nor a set of ratings. */
  replyTokens?: number;
};

export function isLocal(call: Call): call is LocalCall {
  return 'perform' in call;
}

/** A call to `endpoint`. The builtin endpoint computes `builtinAnswer`, and counts four bytes as a token. */
export function callTo(
  endpoint: string,
  key: string,
  request: ChatRequest,
  builtinAnswer: () => { text: string; cutOff: boolean },
): Call {
  if (endpoint !== BUILTIN) return { key, endpoint, request };
  const perform = async ({ drain }: CallOptions): Promise<ChatResult> => {
    // Lets signals and the progress bar have their turn.
    await nextTurn();
    drain?.throwIfAborted();
    const start = performance.now();
    const reply = builtinAnswer();
    const latencyMs = Math.round((performance.now() - start) * 1000) / 1000;
    const usage = { prompt_tokens: promptTokens(request), completion_tokens: estimateTokens(reply.text) };
    return { outcome: 'ok', ...reply, model: request.model, latencyMs, usage, attempts: 1 };
  };
  return { key, request, perform };
}

/** Assumed lengths of replies, in tokens, where the token cap is no lower. */
export const SUMMARY_TOKENS = 150;

export const TOKENS_PER_RATING = 45;

export function completionTokens({ key, request, replyTokens }: Call): number {
  const ratings = (request?.output?.schema.required as unknown[] | undefined)?.length ?? 0;
  return Math.min(
    (request && tokenCap(request)) ?? Infinity,
    key === SUMMARY_KEY ? SUMMARY_TOKENS : (replyTokens ?? ratings * TOKENS_PER_RATING),
  );
}

/** `cachedTokens` are a part of `inputTokens`. */
export function costOf(price: Price, inputTokens: number, outputTokens: number, cachedTokens = 0): number {
  const {
    input_per_million: input,
    output_per_million: output,
    cached_input_per_million: cached = input,
  } = price;
  return ((inputTokens - cachedTokens) * input + cachedTokens * cached + outputTokens * output) / 1e6;
}
