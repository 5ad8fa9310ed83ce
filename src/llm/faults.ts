import type { OutputFormat } from '../config/endpoint.js';
import { readError } from './errors/error-body.js';
import * as wording from './errors/wordings.js';
import type { Exchange } from './http.js';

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

/** 498 is Groq's, for a tier that is full. */
const RATE_LIMIT_STATUSES = [429, 498];
/** As is any above 501. 424 is Bedrock's for a failure of the model, and 499 a request that the server gave up. */
const PASSING_STATUSES = [408, 409, 424, 425, 499];
/** 524 is Cloudflare's. */
const GATEWAY_TIMEOUTS = [504, 524];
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
  const says = (words: RegExp | undefined): boolean => words?.test(errorText) ?? false;
  const namesFormat = says(wording.NAMES_FORMAT[format]);

  if (status >= 300 && status < 400) return fatal('redirect');
  if (status < 500 && says(wording.BUSY)) return retry('rate_limit');
  if (says(wording.QUOTA)) return fatal('quota');
  if (RATE_LIMIT_STATUSES.includes(status))
    return says(wording.LARGER_THAN_LIMIT) ? row('context_overflow') : retry('rate_limit');
  if (status === 451 || (status === 403 && says(wording.FILTER))) return row('content_filter');
  // OpenRouter has a 404 for a model none of whose providers takes the format.
  if (status === 404 && namesFormat && says(wording.NO_ROUTE)) return { kind: 'format', detail };
  const cause = FATAL_STATUSES[status];
  if (cause) return fatal(cause);
  if (PASSING_STATUSES.includes(status) || status > 501) return retry('passing');
  if (status === 413 || says(wording.OVERFLOW)) return row('context_overflow');
  // A chat template's complaint comes after a long excerpt of the template, and a message is clipped at its end.
  if (says(wording.NO_SYSTEM_ROLE))
    return {
      ...fatal('parameter'),
      detail: detail.slice(Math.max(0, detail.search(wording.NO_SYSTEM_ROLE) - 150)),
    };
  if (status >= 500 && namesFormat && says(wording.NOT_IMPLEMENTED)) return { kind: 'format', detail };
  if (status < 500 && says(wording.FILTER)) return row('content_filter');
  if (status >= 500 || status < 300 || says(wording.BAD_GENERATION)) return retry('passing');
  if (says(wording.BAD_KEY)) return fatal('key');
  if (namesFormat) return { kind: 'format', detail };
  if (says(wording.BAD_PARAMETER)) return fatal('parameter');
  return says(wording.NO_MODEL) ? fatal('not_found') : row('rejected');
}

/** Whether the model was likely at work on a request that was given up on, by this process or by a gateway. */
export function wasAbandoned(exchange: Exchange): boolean {
  if (exchange.kind === 'response') return GATEWAY_TIMEOUTS.includes(exchange.status);
  return exchange.kind === 'timeout' || exchange.kind === 'too_large';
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
