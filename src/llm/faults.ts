import { fieldsOf, isRecord, listOf, textOf } from '../base/json.js';
import type { OutputFormat } from '../config/endpoint.js';

export type FatalCause = 'key' | 'permission' | 'not_found' | 'quota' | 'parameter' | 'redirect' | 'proxy';

/** What to do about a failed response. `detail` is the server's own text: not yet redacted or clipped. */
export type Fault = { detail: string } & (
  | { kind: 'rate_limit' | 'passing'; retryAfterMs: number | null }
  | { kind: 'row'; outcome: 'content_filter' | 'context_overflow' | 'rejected' }
  | { kind: 'format' }
  | { kind: 'fatal'; cause: FatalCause }
);

/** Header names are in lower case. */
export type ResponseHeaders = Record<string, string | string[] | undefined>;

/** A message names its cause early, and the rest may echo the document. */
const SEARCHED_LENGTH = 1000;

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join('|'), 'i');

const QUOTA = anyOf(
  'insufficient[_ ](quota|credits?|balance|funds)',
  'billing_(hard_limit|not_active)',
  'credit balance is too low',
);
const BAD_KEY = anyOf('invalid_api_key', 'api key not valid', '(incorrect|invalid) api key', 'valid api key');
const NO_MODEL = anyOf(
  'model_not_found',
  'invalid[_ ]model\\b',
  '(unknown|not a valid) model',
  '\\bmodel\\b.{0,120}(not found|does not exist)',
);
const OVERFLOW = anyOf(
  'context[_ ](length|window|size|limit)',
  '(prompt|input|request) (\\(\\d+ tokens\\) )?(is )?too (long|large)',
  'maximum model length|max_model_len',
  'too many (input )?tokens',
  'input token count.{0,40}exceeds',
  'string_above_max_length',
  'max_tokens must be at least 1, got',
);
const FILTER = anyOf(
  'content[_ ](filter|policy|management policy)',
  'ResponsibleAIPolicyViolation',
  'flagged (as|by|for)',
);
const BAD_GENERATION = anyOf('json_validate_failed', 'tool_use_failed');
const UNSUPPORTED = anyOf(
  '(unsupported|unknown|unrecognized)[_ ](parameter|value|field|name|argument|request argument)',
  'extra_forbidden|extra inputs are not permitted',
);
/** A name alone is not enough: an error that quotes the document may speak of a temperature too. */
const SAMPLING = '\\b(temperature|top_p|max_tokens|max_completion_tokens)\\b';
const BAD_SAMPLING = anyOf(
  `${SAMPLING}.{0,40}(must be|should be|supported|range|too large|deprecated|maximum)`,
  `(invalid|support).{0,24}${SAMPLING}`,
);
const NOT_IMPLEMENTED = anyOf('not (supported|implemented)', 'unsupported', 'not support', '--jinja');
const RESPONSE_FORMAT = ['response[_ ]format', 'json[_ ](schema|object|mode)', 'structured[_ ]output'];
const NAMES_FORMAT: Record<OutputFormat, RegExp | undefined> = {
  json_schema: anyOf(...RESPONSE_FORMAT, '\\bschema\\b', 'guided[_ ]', '\\bgrammar\\b'),
  tools: anyOf('\\btools?\\b', 'tool_(choice|call|use)', 'function[_ ]call'),
  json_object: anyOf(...RESPONSE_FORMAT),
  text: undefined,
};
const FATAL_STATUSES: Record<number, FatalCause> = {
  401: 'key',
  402: 'quota',
  403: 'permission',
  404: 'not_found',
  405: 'not_found',
  407: 'proxy',
  410: 'not_found',
};

/**
 * Classifies a failed response. `body` is parsed JSON, or else text. `format` is how the request asked for JSON,
 * if it did, and `now` dates a `retry-after`.
 */
export function classifyFault(
  status: number,
  headers: ResponseHeaders,
  body: unknown,
  { format = 'text', now = Date.now() }: { format?: OutputFormat; now?: number } = {},
): Fault {
  const { message, labels } = readError(body);
  const detail = message || labels;
  const errorText = `${labels} ${message.slice(0, SEARCHED_LENGTH)}`;
  const fatal = (cause: FatalCause): Fault => ({ kind: 'fatal', cause, detail });
  const row = (outcome: (Fault & { kind: 'row' })['outcome']): Fault => ({ kind: 'row', outcome, detail });
  const retry = (kind: 'rate_limit' | 'passing'): Fault => ({
    kind,
    retryAfterMs: retryAfter(headers, now),
    detail,
  });
  const namesFormat = NAMES_FORMAT[format]?.test(errorText) ?? false;

  if (status >= 300 && status < 400) return fatal('redirect');
  if (QUOTA.test(errorText)) return fatal('quota');
  // One request that is larger than a whole minute's allowance will never get through.
  if (status === 429)
    return /request too large/i.test(errorText) ? row('context_overflow') : retry('rate_limit');
  if (status === 403 && FILTER.test(errorText)) return row('content_filter');
  const cause = FATAL_STATUSES[status];
  if (cause) return fatal(cause);
  if (status === 408 || status === 409 || status === 425 || status > 501) return retry('passing');
  if (status === 413 || OVERFLOW.test(errorText)) return row('context_overflow');
  if (status >= 500) {
    return namesFormat && NOT_IMPLEMENTED.test(errorText) ? { kind: 'format', detail } : retry('passing');
  }
  if (FILTER.test(errorText)) return row('content_filter');
  if (status < 300 || BAD_GENERATION.test(errorText)) return retry('passing');
  if (BAD_KEY.test(errorText)) return fatal('key');
  if (namesFormat) return { kind: 'format', detail };
  if (UNSUPPORTED.test(errorText) || BAD_SAMPLING.test(errorText)) return fatal('parameter');
  return NO_MODEL.test(errorText) ? fatal('not_found') : row('rejected');
}

/** The message, and the code, type and parameter, in the shapes of OpenAI, Ollama, vLLM and Mistral. */
function readError(body: unknown): { message: string; labels: string } {
  if (typeof body === 'string') return { message: body, labels: '' };
  const top = fieldsOf(Array.isArray(body) ? listOf(body)[0] : body);
  const error = isRecord(top.error) ? top.error : top;
  const labels = [error.code, error.type, error.param, fieldsOf(error.innererror).code].map(textOf);
  const detail = fieldsOf(error.message).detail ?? error.detail;
  const message =
    textOf(error.message) || textOf(top.error) || textOf(detail) || listOf(detail).map(fieldFault).join('; ');
  return { message, labels: [...new Set(labels)].filter(Boolean).join(' ') };
}

/** One entry of a pydantic validation error. Its `input` echoes the request, and is left out. */
function fieldFault(entry: unknown): string {
  const { loc, msg, type } = fieldsOf(entry);
  return `${listOf(loc).map(textOf).filter(Boolean).join('.')}: ${textOf(msg) || textOf(type)}`;
}

function retryAfter(headers: ResponseHeaders, now: number): number | null {
  const header = (name: string): string => [headers[name]].flat()[0]?.trim() ?? '';
  const number = /^\d+(\.\d+)?$/;
  if (number.test(header('retry-after-ms'))) return Number(header('retry-after-ms'));
  const value = header('retry-after');
  if (number.test(value)) return Number(value) * 1000;
  // Date.parse takes almost anything, such as "-1", for a date.
  const date = /\d\d:\d\d/.test(value) ? Date.parse(value) : NaN;
  // The server's own clock, where it gives it, makes the wait independent of ours.
  return Number.isNaN(date) ? null : Math.max(0, date - (Date.parse(header('date')) || now));
}
