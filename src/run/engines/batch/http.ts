import type { ClientOptions, OpenAI } from 'openai/client';
import { type Dispatcher, FormData as UndiciForm, request } from 'undici';
import { codeOf, messageOf } from '../../../base/errors.js';
import type { EndpointConfig } from '../../../config/endpoint.js';
import type { Access } from '../../../llm/access.js';
import { createDispatcher, type Exchange, MAX_RESPONSE_BYTES } from '../../../llm/http.js';
import { completionsUrl } from '../../../llm/request.js';
import { isolatedClient } from '../../../llm/transport.js';

/** One call of the `openai` package. It must pass `options` on. */
export type Operation = (
  openai: OpenAI,
  options: { fetchOptions: object },
) => { asResponse(): Promise<unknown> };

/** A success with its body still to be read, or what came in its place. */
export type Opened = { kind: 'open'; body: AsyncIterable<Buffer> } | Exchange;

export interface BatchHttp {
  /** Every fault comes back as a value. Once the signal aborts, this rejects with its reason. */
  open(operation: Operation, signal: AbortSignal): Promise<Opened>;
  close(): Promise<void>;
}

const NO_CONNECTION = /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|CONNECT_TIMEOUT/;

/** The package's files and batches over the endpoint's own headers and proxy. No redirect is followed. */
export function createBatchHttp(config: EndpointConfig, access: Access): BatchHttp {
  const dispatcher = createDispatcher(access.proxy);
  // These bound a silence and not the whole exchange, since a file may be 200 MB.
  const silenceMs = Math.ceil(config.timeout_seconds * 1000);

  const send = async (url: string, init: RequestInit & { stop: AbortSignal }): Promise<Opened> => {
    try {
      const {
        statusCode: status,
        headers,
        body,
      } = await request(url, {
        dispatcher,
        method: init.method as Dispatcher.HttpMethod,
        headers: Object.fromEntries(init.headers as Headers),
        body: init.body instanceof FormData ? ownForm(init.body) : (init.body as string | undefined),
        signal: init.stop,
        headersTimeout: silenceMs,
        bodyTimeout: silenceMs,
      });
      if (status < 300) return { kind: 'open', body };
      return await readWhole(body, status, headers);
    } catch (error) {
      return faultOf(error);
    }
  };
  // To the package every exchange is a success: its errors would drop bodies that are not in OpenAI's shape.
  const fetch = async (...args: Parameters<typeof send>): Promise<object> => ({
    ok: true,
    status: 200,
    headers: new Headers(),
    opened: await send(...args),
  });
  const url = completionsUrl({ model: '' }, config);
  const openai = isolatedClient({
    baseURL: url.origin + url.pathname.replace(/\/chat\/completions$/, ''),
    defaultQuery: Object.fromEntries(url.searchParams),
    defaultHeaders: { 'accept-encoding': 'identity', ...access.headers },
    // Without `Response` the package would make a request of its own to find that class.
    fetch: Object.assign(fetch, { Response }) as unknown as ClientOptions['fetch'],
  });

  return {
    async open(operation, signal) {
      signal.throwIfAborted();
      const response = await operation(openai, { fetchOptions: { stop: signal } }).asResponse();
      const { opened } = response as { opened: Opened };
      if (opened.kind !== 'open') signal.throwIfAborted();
      return opened;
    },
    close: () => dispatcher.destroy(),
  };
}

/** undici encodes only its own class of form. The file is streamed from the disk. */
function ownForm(form: FormData): UndiciForm {
  const own = new UndiciForm();
  for (const [name, value] of form) own.append(name, value);
  return own;
}

export async function readWhole(
  body: AsyncIterable<Buffer>,
  status = 200,
  headers: Dispatcher.ResponseData['headers'] = {},
): Promise<Exchange> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of body) {
      size += chunk.length;
      if (size > MAX_RESPONSE_BYTES) return { kind: 'too_large' };
      chunks.push(chunk);
    }
  } catch (error) {
    return faultOf(error);
  }
  return { kind: 'response', status, headers, text: Buffer.concat(chunks).toString() };
}

export function faultOf(error: unknown): Exchange {
  const code = codeOf(error) ?? '';
  const detail = messageOf(error) || code;
  if (/(HEADERS|BODY)_TIMEOUT/.test(code)) return { kind: 'timeout' };
  // undici turns a proxy's demand for a password into an error.
  if (/^Proxy.*\(407\)/.test(detail)) return { kind: 'response', status: 407, headers: {}, text: '' };
  return { kind: NO_CONNECTION.test(code) ? 'unreachable' : 'broken', detail };
}
