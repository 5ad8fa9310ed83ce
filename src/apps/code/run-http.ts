import type { Dispatcher } from 'undici';
import { SUMMARY_COLUMN } from '../../base/columns.js';
import { type Fields, fieldsOf, isRecord, parseJson } from '../../base/json.js';
import type { Environment } from '../../config/env.js';
import { accessAt } from '../../llm/access.js';
import { type Attempt, NO_USAGE, withoutResponse } from '../../llm/attempt.js';
import { type Outcome, outcomeOf } from '../../llm/concurrency/limit.js';
import { classifyFault } from '../../llm/faults.js';
import { MAX_REDIRECTS, sendRequest } from '../../llm/fetch.js';
import { createDispatcher, type Exchange, networkFault, readWhole } from '../../llm/http.js';
import { createRedactor, type Redactor } from '../../llm/secrets.js';
import { interruptible } from '../../llm/waiting.js';
import { placeholdersIn } from '../../text/template.js';
import type { AppInput } from '../app.js';
import type { HttpSettings } from '../http.js';
import { keysOf, readAnswer, unusable } from './answer.js';
import type { Runner } from './code-app.js';
import { fillBody, fillUrl, secretsIn } from './http-template.js';
import { usualSummaryPath } from './summary-path.js';

type Response = Exchange & { kind: 'response' };

const rejected = (reason: string): Attempt => ({ kind: 'row', outcome: 'rejected', reason, usage: NO_USAGE });

/** Sends one request for each attempt. */
export class HttpRunner implements Runner {
  readonly #dispatcher: Dispatcher;
  readonly #headers: Headers;
  readonly #redactor: Redactor;

  /** `place` is the key path of the settings `http`. Throws an InputError if a variable that they name is unusable. */
  constructor(
    private readonly settings: HttpSettings,
    place: string,
    env: Environment,
  ) {
    const { url, method, headers, body } = settings.http;
    const access = accessAt(place, { base_url: new URL(url).origin, headers }, env);
    this.#headers = new Headers({
      ...(method !== 'GET' && { 'content-type': 'application/json' }),
      ...access.headers,
    });
    this.#redactor = createRedactor([...access.secrets, ...secretsIn(url, body)]);
    this.#dispatcher = createDispatcher(access.proxy);
  }

  async attempt(input: AppInput, signals: readonly AbortSignal[]): Promise<Outcome> {
    const { http, timeout_seconds: timeoutSeconds } = this.settings;
    const url = fillUrl(http.url, input);
    // No escape keeps a dot segment from leading to another route.
    if (dotSegments(url) > dotSegments(http.url))
      return rejected('"." and ".." cannot stand in the path of a URL');
    const body = http.method === 'GET' ? undefined : JSON.stringify(fillBody(http.body, input));
    const exchange = await this.#send(new URL(url), body, signals);
    if (exchange.kind !== 'response')
      return withoutResponse(exchange, { redactor: this.#redactor, timeoutSeconds });
    const attempt = exchange.status < 300 ? this.#readReply(exchange, input) : this.#readFault(exchange);
    return outcomeOf(attempt, exchange);
  }

  close(): Promise<void> {
    return this.#dispatcher.destroy();
  }

  #send(url: URL, body: string | undefined, signals: readonly AbortSignal[]): Promise<Exchange> {
    return interruptible(signals, (done) => {
      const controller = new AbortController();
      const timer = setTimeout(() => {
        done({ kind: 'timeout' });
        controller.abort();
      }, this.settings.timeout_seconds * 1000);
      const init = {
        method: this.settings.http.method,
        headers: this.#headers,
        body,
        signal: controller.signal,
      };
      void sendRequest(url, init, {
        dispatcher: this.#dispatcher,
        maxRedirects: MAX_REDIRECTS,
        idleTimeoutMs: 0,
      })
        .then((reply) => readWhole(reply.body, reply.statusCode, reply.headers))
        .catch(networkFault)
        .then(done)
        .finally(() => clearTimeout(timer));
      return () => controller.abort();
    });
  }

  #readReply({ text, headers }: Response, input: AppInput): Attempt {
    const { summary } = this.settings.http;
    const type = String(headers['content-type'] ?? 'text/plain');
    const trimmed = text.trim();
    const read = (answer: unknown): Attempt => readAnswer(answer, input.row(), this.#redactor);
    const json = parseJson(trimmed);
    // Flask and Express label any string that a route returns as HTML. An error page has tags.
    const isText =
      /^text\/(plain|markdown)/i.test(type) || (/^text\/html/i.test(type) && !/<[a-z!/]/i.test(trimmed));
    if (!trimmed || (summary === undefined && !isRecord(json) && isText)) return read(trimmed);
    if (json === undefined) return unusable(`the reply is not JSON: ${this.#redactor.line(trimmed)}`);
    if (summary === undefined && (typeof json === 'string' || SUMMARY_COLUMN in fieldsOf(json)))
      return read(json);
    const path = summary ?? usualSummaryPath(json, input.text);
    if (path === undefined) {
      const found = this.#redactor.line(isRecord(json) ? keysOf(json) : trimmed);
      return unusable(
        `the reply has no evident summary, so name its field in http.summary; it has: ${found}`,
      );
    }

    // The further fields are those of every object on the way to the summary. Inner ones win.
    let fields: Fields = {};
    let value: unknown = json;
    for (const key of path
      .replace(/^\$(?=[.[])/, '')
      .split(/[.[\]]+/)
      .filter(Boolean)) {
      if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) {
        const found = typeof value === 'object' && value !== null ? keysOf(value) : JSON.stringify(value);
        return unusable(
          `the reply has no "${path}"; in place of "${key}" it has: ${this.#redactor.line(found)}`,
        );
      }
      const { [key]: inner, ...beside } = value as Fields;
      if (isRecord(value)) fields = { ...fields, ...beside };
      value = inner;
    }
    return read({ ...fields, [SUMMARY_COLUMN]: value });
  }

  #readFault({ status, headers, text }: Response): Attempt {
    const { detail, ...fault } = classifyFault(status, headers, parseJson(text) ?? text);
    const target = status < 400 && headers.location;
    const message = this.#redactor.line(target ? `to ${String(target).replace(/\?.*/, '')}` : detail || text);
    const reason = `HTTP ${status}${message && `: ${message}`}`;
    // A route's words about a model or a parameter may concern one document, and so may a 404 where the URL names it.
    const routeIsMissing =
      status === 405 ||
      (status >= 404 && status <= 410 && placeholdersIn(this.settings.http.url).length === 0);
    if (
      fault.kind === 'fatal' &&
      (fault.cause === 'parameter' || (fault.cause === 'not_found' && !routeIsMissing))
    )
      return rejected(reason);
    return { ...fault, reason, usage: NO_USAGE };
  }
}

function dotSegments(url: string): number {
  return url
    .split('?')[0]!
    .split('/')
    .filter((segment) => segment === '.' || segment === '..').length;
}
