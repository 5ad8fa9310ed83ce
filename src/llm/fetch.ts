import { type Dispatcher, FormData as UndiciFormData, request } from 'undici';
import type { ResponseHeaders } from './faults.js';
import { networkFault, readWhole, RequestFailed } from './http.js';

export interface FetchSettings {
  dispatcher: Dispatcher;
  /** How many redirects within the origin to follow. */
  maxRedirects: number;
  /** The longest silence before the headers or within the body; 0 for no limit. */
  idleTimeoutMs: number;
}

export const MAX_REDIRECTS = 3;

/** A `Response` of these statuses cannot have a body. */
const BODILESS = [204, 205, 304];

/**
 * The `fetch` for the `openai` client. It is built on undici's `request`, because undici's own `fetch` refuses
 * ports that browsers block, such as 6000 and 10080, and costs much more CPU time a call.
 *
 * The client keeps only the `error` field of a failed response, and many servers answer in another shape. So the
 * whole text of a failed response is handed over in that field.
 */
export function createFetch(settings: FetchSettings): typeof fetch {
  return async (input, init = {}) => {
    const url = new URL(input instanceof Request ? input.url : input);
    const reply = await sendRequest(url, init, settings).catch((error: unknown) => {
      throw new RequestFailed(networkFault(error));
    });
    const { statusCode: status, body } = reply;
    const headers = Object.entries(reply.headers).map(([name, value]) => [name, String(value)]);
    if (BODILESS.includes(status)) {
      await body.dump();
      return new Response(null, { status, headers });
    }
    if (status < 300) return new Response(body, { status, headers });
    const failed = await readWhole(body, status, reply.headers);
    // A `Response` cannot have a status above 599.
    if (failed.kind !== 'response' || status > 599) throw new RequestFailed(failed);
    return Response.json({ error: failed.text }, { status, headers });
  };
}

/** Sends one request, and follows redirects within its origin. */
export async function sendRequest(
  url: URL,
  init: RequestInit,
  settings: FetchSettings,
): Promise<Dispatcher.ResponseData> {
  const { dispatcher, maxRedirects, idleTimeoutMs } = settings;
  const reply = await request(url, {
    dispatcher,
    method: init.method,
    headers: Object.fromEntries(init.headers as Headers),
    body: init.body instanceof FormData ? toUndiciForm(init.body) : (init.body as string | undefined),
    signal: init.signal,
    headersTimeout: idleTimeoutMs,
    bodyTimeout: idleTimeoutMs,
  });
  const next = maxRedirects > 0 && sameOriginRedirect(url, reply.statusCode, reply.headers);
  if (!next) return reply;
  await reply.body.dump();
  return sendRequest(next, init, { ...settings, maxRedirects: maxRedirects - 1 });
}

/** Keys and documents go to the configured origin only. Redirects other than 307 and 308 turn a POST into a GET. */
function sameOriginRedirect(url: URL, status: number, { location }: ResponseHeaders): URL | undefined {
  if ((status !== 307 && status !== 308) || typeof location !== 'string') return undefined;
  const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
  return next?.origin === url.origin ? next : undefined;
}

/** undici encodes only its own `FormData`. A file in the form is still streamed from the disk. */
function toUndiciForm(form: FormData): UndiciFormData {
  const copy = new UndiciFormData();
  for (const [name, value] of form) copy.append(name, value);
  return copy;
}
