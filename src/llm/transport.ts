import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import OpenAI, { APIError, type ClientOptions } from 'openai';
import { textOf } from '../base/json.js';
import type { EndpointConfig } from '../config/endpoint.js';
import type { Access } from './access.js';
import type { ChatRequest } from './chat.js';
import { createFetch, type FetchSettings } from './fetch.js';
import {
  createDispatcher,
  type Exchange,
  networkFault,
  readWhole,
  RequestFailed,
  withoutStreamMarks,
} from './http.js';
import { completionsUrl, requestBody } from './request.js';
import { interruptible } from './waiting.js';

/** One method call on the `openai` client. It must pass `options` on. */
export type Operation = (
  openai: OpenAI,
  options: { signal: AbortSignal; headers?: Record<string, string> },
) => { asResponse(): Promise<Response> };

/** The client's own timeout does not cover a response's body, so it is set beyond the longest of ours. */
const NO_TIMEOUT_MS = 2 * 86_400_000;

/**
 * The `openai` client of one endpoint, with the endpoint's headers and proxy. It never retries.
 * Each request gets a signal of its own, because the client never removes its listener from a signal.
 */
export class Transport {
  readonly #dispatcher: FetchSettings['dispatcher'];
  readonly #openai: OpenAI;
  readonly #keyCommand: Access['keyCommand'];

  constructor(config: EndpointConfig, access: Access, settings: Omit<FetchSettings, 'dispatcher'>) {
    this.#dispatcher = createDispatcher(access.proxy);
    this.#keyCommand = access.keyCommand;
    const url = completionsUrl({ model: '' }, config);
    this.#openai = clientWithoutEnvironment({
      baseURL: url.origin + url.pathname.replace(/\/chat\/completions$/, ''),
      defaultQuery: Object.fromEntries(url.searchParams),
      // The key, if there is one, is among the endpoint's headers. Null removes the client's own header.
      apiKey: 'unused',
      defaultHeaders: { authorization: null, 'accept-encoding': 'identity', ...access.headers },
      fetch: createFetch({ ...settings, dispatcher: this.#dispatcher }),
      maxRetries: 0,
      timeout: NO_TIMEOUT_MS,
    });
  }

  /**
   * Reads a whole response, and returns every fault as a value. Rejects with the reason of a signal that aborts,
   * or with a StoppedError where the key command fails.
   */
  async send(
    operation: Operation,
    signals: readonly AbortSignal[],
    timeoutMs = NO_TIMEOUT_MS,
  ): Promise<Exchange> {
    const command = this.#keyCommand;
    if (!command) return this.#sendOnce(operation, signals, timeoutMs);
    const first = command.key();
    const key = await unlessAborted(first, signals);
    const exchange = await this.#sendOnce(withKey(operation, key), signals, timeoutMs);
    if (exchange.kind !== 'response' || exchange.status !== 401) return exchange;
    const renewed = await unlessAborted(command.renew(first), signals);
    return renewed === key ? exchange : this.#sendOnce(withKey(operation, renewed), signals, timeoutMs);
  }

  #sendOnce(operation: Operation, signals: readonly AbortSignal[], timeoutMs: number): Promise<Exchange> {
    return interruptible(signals, (done) => {
      const controller = new AbortController();
      const timer = setTimeout(() => {
        done({ kind: 'timeout' });
        controller.abort();
      }, timeoutMs);
      void this.#open(operation, controller.signal)
        .then(({ body, status, headers }) => readWhole(body ?? [], status, Object.fromEntries(headers)))
        .catch(networkFault)
        .then((exchange) => {
          clearTimeout(timer);
          done(
            exchange.kind === 'response'
              ? { ...exchange, text: withoutStreamMarks(exchange.text) }
              : exchange,
          );
        });
      return () => {
        clearTimeout(timer);
        controller.abort();
      };
    });
  }

  /** Streams a response's body of any size. `networkFault` classifies what this throws. */
  async *download(operation: Operation, signal: AbortSignal): AsyncGenerator<Buffer> {
    signal.throwIfAborted();
    const open = async (key?: Promise<string>): Promise<Response> =>
      this.#open(
        key ? withKey(operation, await unlessAborted(key, [signal])) : operation,
        AbortSignal.any([signal]),
      );
    const key = this.#keyCommand?.key();
    const { body, headers } = await open(key).catch((error: unknown) => {
      const fault = networkFault(error);
      if (!key || fault.kind !== 'response' || fault.status !== 401) throw error;
      return open(this.#keyCommand!.renew(key));
    });
    const sent = Readable.from(body ?? []);
    // An error of either stream reaches the loop below.
    const plain =
      headers.get('content-encoding') === 'gzip' ? pipeline(sent, createGunzip(), () => {}) : sent;
    for await (const chunk of plain) yield Buffer.from(chunk as Uint8Array);
  }

  close(): Promise<void> {
    this.#keyCommand?.close();
    return this.#dispatcher.destroy();
  }

  /** The successful response, unparsed: servers send any shape, under any content type. */
  async #open(operation: Operation, signal: AbortSignal): Promise<Response> {
    try {
      return await operation(this.#openai, { signal }).asResponse();
    } catch (error) {
      if (!(error instanceof APIError)) throw error;
      const { status, headers, error: text, cause } = error as APIError;
      if (!status || !headers) throw new RequestFailed(networkFault(cause ?? error));
      throw new RequestFailed({
        kind: 'response',
        status,
        headers: Object.fromEntries(headers),
        text: textOf(text),
      });
    }
  }
}

/** Azure too takes a token as a bearer's, and only a fixed key in `api-key`. */
function withKey(operation: Operation, key: string): Operation {
  return (openai, options) => operation(openai, { ...options, headers: { authorization: `Bearer ${key}` } });
}

async function unlessAborted(key: Promise<string>, signals: readonly AbortSignal[]): Promise<string> {
  const settled = Promise.allSettled([key]);
  await interruptible(signals, (done) => {
    void settled.then(done);
    return () => {};
  });
  return key;
}

/** The call that sends a chat or embeddings request. Azure has a path for each model, so the path is given. */
export function modelCall(request: ChatRequest, config: EndpointConfig): Operation {
  const body: object = requestBody(request, config);
  const path = completionsUrl(request, config).href;
  return (openai, options) =>
    request.embed
      ? // `body` is repeated as an option, or the client would ask for base64, which not every server knows.
        openai.embeddings.create(body as OpenAI.EmbeddingCreateParams, { ...options, path, body })
      : openai.chat.completions.create(body as OpenAI.ChatCompletionCreateParamsNonStreaming, {
          ...options,
          path,
        });
}

/** A client that takes nothing from OPENAI_* variables, which may be meant for another server. */
function clientWithoutEnvironment(options: ClientOptions): OpenAI {
  const unset = { adminAPIKey: null, organization: null, project: null, webhookSecret: null };
  // No option turns OPENAI_CUSTOM_HEADERS off, and only the constructor reads it.
  const customHeaders = process.env.OPENAI_CUSTOM_HEADERS;
  delete process.env.OPENAI_CUSTOM_HEADERS;
  try {
    return new OpenAI({ ...unset, logLevel: 'off', ...options });
  } finally {
    if (customHeaders !== undefined) process.env.OPENAI_CUSTOM_HEADERS = customHeaders;
  }
}
