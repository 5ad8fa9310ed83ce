import { clip } from '../base/format.js';
import { fieldsOf, parseJson } from '../base/json.js';
import type { OutputFormat } from '../config/endpoint.js';
import type { ChatReply, ChatRequest, Usage } from './chat.js';
import { errorOf, readCompletion } from './completion.js';
import { readEmbeddings, saysTooLong } from './embedding.js';
import { classifyFault, type FatalCause } from './faults.js';
import { type Exchange, MAX_RESPONSE_BYTES } from './http.js';
import { cacheSigns } from './replies/cache-signs.js';
import type { Redactor } from './secrets.js';

/**
 * The outcome of one request. Its texts are redacted. The kind `passing` is a transient fault, worth a retry.
 * `unusable` is an app's answer that cannot be read, which a retry would only pay for again.
 */
export type Attempt = { usage: Usage } & (
  | { kind: 'reply'; reply: Omit<ChatReply, 'latencyMs' | 'attempts'> & { latencyMs?: number } }
  | { kind: 'row'; reason: string; outcome: 'refused' | 'content_filter' | 'context_overflow' | 'rejected' }
  | { kind: 'rate_limit' | 'passing' | 'unreachable'; reason: string; retryAfterMs: number | null }
  | { kind: 'format'; reason: string }
  | { kind: 'unusable'; reason: string }
  | { kind: 'fatal'; reason: string; cause: FatalCause }
);

export interface AttemptContext {
  format: OutputFormat | undefined;
  /** The request's own, which may force a tool. */
  extra_body?: ChatRequest['extra_body'];
  /** How many texts were sent to be embedded, if that is what was asked. */
  embedded?: number;
  now: number;
  redactor: Redactor;
  timeoutSeconds: number;
}

export const NO_USAGE: Usage = Object.freeze({ prompt_tokens: null, completion_tokens: null });

export function transient(kind: 'passing' | 'unreachable', reason: string): Attempt & { reason: string } {
  return { kind, reason, retryAfterMs: null, usage: NO_USAGE };
}

export function timedOut(seconds: number): Attempt & { reason: string } {
  return transient('passing', `timed out after ${seconds} s (timeout_seconds)`);
}

export function readAttempt(exchange: Exchange, context: AttemptContext): Attempt {
  return exchange.kind === 'response' ? readResponse(exchange, context) : withoutResponse(exchange, context);
}

export function withoutResponse(
  exchange: Exclude<Exchange, { kind: 'response' }>,
  context: Pick<AttemptContext, 'redactor' | 'timeoutSeconds'>,
): Attempt {
  switch (exchange.kind) {
    case 'timeout':
      return timedOut(context.timeoutSeconds);
    case 'too_large':
      return transient('passing', `the response is over ${MAX_RESPONSE_BYTES / 2 ** 20} MB`);
    case 'broken':
      return transient('passing', `the connection broke: ${context.redactor.line(exchange.detail)}`);
    case 'unreachable':
      return transient('unreachable', `no connection: ${context.redactor.line(exchange.detail)}`);
  }
}

function readResponse(
  { status, headers, text }: Exchange & { kind: 'response' },
  context: AttemptContext,
): Attempt {
  const { redactor } = context;
  const body = parseJson(text.replace(/^\uFEFF/, '')) ?? text;
  const completion = context.embedded
    ? readEmbeddings(body, context.embedded)
    : readCompletion(body, context);
  const { usage } = completion;
  const { choices } = fieldsOf(body);
  const error = errorOf(body);

  if (status < 300 && !error) {
    if (completion.outcome === 'ok') {
      const reply = { ...completion, model: completion.model && redactor.reply(completion.model) };
      if (context.embedded) return { kind: 'reply', usage, reply };
      const { format, now } = context;
      return {
        kind: 'reply',
        usage,
        reply: {
          ...reply,
          text: redactor.reply(reply.text),
          ...(reply.unknownEnding && { unknownEnding: clip(redactor.line(reply.unknownEnding), 60) }),
          ...(format && usage.prompt_tokens ? { prompt: { format, tokens: usage.prompt_tokens } } : {}),
          ...cacheSigns(headers, fieldsOf(body), reply.text, now),
        },
      };
    }
    const reason = redactor.line(completion.reason + (choices || !text ? '' : `: ${text}`));
    if (completion.outcome === 'error') return { kind: 'passing', reason, retryAfterMs: null, usage };
    return { kind: 'row', outcome: completion.outcome, reason, usage };
  }

  // A gateway that has already sent its 200 puts the real status in the error's code.
  const { code } = fieldsOf(error);
  const realStatus = status < 300 && typeof code === 'number' && code >= 400 && code < 600 ? code : status;
  const { detail, ...fault } = classifyFault(
    realStatus,
    headers,
    choices && error ? { error } : body,
    context,
  );
  const target = status >= 300 && status < 400 && headers.location;
  const message = redactor.line(target ? `to ${String(target).replace(/\?.*/, '')}` : detail);
  const reason = `HTTP ${status}${message && `: ${message}`}`;
  if (context.embedded && fault.kind === 'row' && saysTooLong(message))
    return { kind: 'row', outcome: 'context_overflow', reason, usage };
  return { ...fault, usage, reason };
}
