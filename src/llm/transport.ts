import { OpenAI } from 'openai/client';
import type { ChatCompletionCreateParamsNonStreaming } from 'openai/resources/chat/completions';
import type { EndpointConfig } from '../config/endpoint.js';
import type { Access } from './access.js';
import { createDispatcher, post, type Exchange } from './http.js';
import { completionsUrl } from './request.js';
import { interruptible } from './waiting.js';

/** One request through the `openai` package, with no retry. */
export interface Transport {
  /** Every fault comes back as a value. Once a signal aborts, the request is dropped and this rejects. */
  send(model: string, body: object, signals: readonly AbortSignal[]): Promise<Exchange>;
  close(): Promise<void>;
}

/** The package, sending the configured headers and nothing from OPENAI_* variables. */
class ConfiguredOpenAI extends OpenAI {
  constructor(baseURL: string, headers: Access['headers'], fetch: typeof globalThis.fetch) {
    const unset = { adminAPIKey: null, organization: null, project: null, webhookSecret: null };
    super({ ...unset, baseURL, fetch, apiKey: 'unused', maxRetries: 0, logLevel: 'off', timeout: NEVER_MS });
    // Set here, since the constructor merges OPENAI_CUSTOM_HEADERS into the ones that it is given.
    this._options.defaultHeaders = { 'accept-encoding': 'identity', ...headers };
  }

  protected override authHeaders(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  /** A server may need no key. */
  protected override validateHeaders(): void {}
}

/** The package's timeout, set beyond the longest of ours, which also covers the body. */
const NEVER_MS = 2 * 86_400_000;

/** The package hands `fetchOptions` on to fetch. */
interface Init {
  headers: Headers;
  body: string;
  url: URL;
  signals: readonly AbortSignal[];
}

const NO_HEADERS = new Map<string, string>();

export function createTransport(config: EndpointConfig, access: Access): Transport {
  const dispatcher = createDispatcher(access.proxy);
  const timeoutMs = config.timeout_seconds * 1000;

  // To the package every exchange is a success: its errors would drop bodies that are not in OpenAI's shape.
  const fetch = async (_: unknown, { url, headers, body, signals }: Init): Promise<object> => {
    const request = { url, headers: [...headers].flat(), body, timeoutMs };
    const exchange = await interruptible<Exchange>(signals, (done) => post(dispatcher, request, done));
    return { ok: true, status: 200, headers: NO_HEADERS, exchange };
  };
  const { origin } = new URL(config.base_url);
  const openai = new ConfiguredOpenAI(origin, access.headers, fetch as unknown as typeof globalThis.fetch);
  const urls = new Map<string, URL>();

  return {
    async send(model, body, signals) {
      const url = urls.get(model) ?? completionsUrl(model, config);
      urls.set(model, url);
      try {
        const response = await openai.chat.completions
          .create(body as ChatCompletionCreateParamsNonStreaming, {
            fetchOptions: { url, signals } as object,
          })
          .asResponse();
        return (response as unknown as { exchange: Exchange }).exchange;
      } catch (error) {
        for (const signal of signals) signal.throwIfAborted();
        throw error;
      }
    },
    close: () => dispatcher.destroy(),
  };
}
