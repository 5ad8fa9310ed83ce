import { OpenAI, type ClientOptions } from 'openai/client';
import type { ChatCompletionCreateParamsNonStreaming } from 'openai/resources/chat/completions';
import type { EndpointConfig } from '../config/endpoint.js';
import type { Access } from './access.js';
import { createDispatcher, post, type Exchange } from './http.js';
import { completionsUrl, type Route } from './request.js';
import { interruptible } from './waiting.js';

/** One request through the `openai` package, with no retry. */
export interface Transport {
  /** Every fault comes back as a value. Once a signal aborts, the request is dropped and this rejects. */
  send(route: Route, body: object, signals: readonly AbortSignal[]): Promise<Exchange>;
  close(): Promise<void>;
}

/** The package's timeout, set beyond the longest of ours. */
const NEVER_MS = 2 * 86_400_000;

type BuiltRequest = Awaited<ReturnType<OpenAI['buildRequest']>>;

/** What our fetch is given. `url` and `signals` come through the package's `fetchOptions`. */
interface Init {
  /** Names and values in turn. */
  headerList: string[];
  body: string;
  url: URL;
  signals: readonly AbortSignal[];
}

class KeylessClient extends OpenAI {
  /** The key, if there is one, is among the configured headers. */
  protected override authHeaders(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  protected override validateHeaders(): void {}
}

class CompletionsClient extends KeylessClient {
  private first: Promise<{ built: BuiltRequest; headerList: string[] }> | undefined;

  /** Only the body differs from call to call, and merging the headers anew is a third of a call's cost. */
  override async buildRequest(options: Parameters<OpenAI['buildRequest']>[0]): Promise<BuiltRequest> {
    this.first ??= super
      .buildRequest(options)
      .then((built) => ({ built, headerList: [...built.req.headers].flat() }));
    const { built, headerList } = await this.first;
    const req = { method: 'post', headerList, body: JSON.stringify(options.body), ...options.fetchOptions };
    return { ...built, req: req as unknown as BuiltRequest['req'] };
  }
}

/** A client that takes nothing from OPENAI_* variables, which may be meant for another server. */
export function isolatedClient(options: ClientOptions, Client = KeylessClient): OpenAI {
  const unset = {
    apiKey: 'unused',
    adminAPIKey: null,
    organization: null,
    project: null,
    webhookSecret: null,
  };
  // No option turns this one off, and only the constructor reads it.
  const customHeaders = process.env.OPENAI_CUSTOM_HEADERS;
  delete process.env.OPENAI_CUSTOM_HEADERS;
  try {
    return new Client({ ...unset, logLevel: 'off', maxRetries: 0, timeout: NEVER_MS, ...options });
  } finally {
    if (customHeaders !== undefined) process.env.OPENAI_CUSTOM_HEADERS = customHeaders;
  }
}

const NO_HEADERS = new Map<string, string>();

export function createTransport(config: EndpointConfig, access: Access): Transport {
  const dispatcher = createDispatcher(access.proxy);
  const timeoutMs = config.timeout_seconds * 1000;

  // To the package every exchange is a success: its errors would drop bodies that are not in OpenAI's shape.
  const fetch = async (_: unknown, { url, headerList, body, signals }: Init): Promise<object> => {
    const request = { url, headers: headerList, body, timeoutMs };
    const exchange = await interruptible<Exchange>(signals, (done) => post(dispatcher, request, done));
    return { ok: true, status: 200, headers: NO_HEADERS, exchange };
  };
  const openai = isolatedClient(
    {
      baseURL: new URL(config.base_url).origin,
      defaultHeaders: { 'accept-encoding': 'identity', ...access.headers },
      fetch: fetch as unknown as ClientOptions['fetch'],
    },
    CompletionsClient,
  );
  const urls = new Map<string, URL>();

  return {
    async send(route, body, signals) {
      const key = `${route.embed} ${route.model}`;
      const url = urls.get(key) ?? completionsUrl(route, config);
      urls.set(key, url);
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
