import type { Dispatcher } from 'undici';
import Agent from 'undici/lib/dispatcher/agent.js';
import EnvHttpProxyAgent from 'undici/lib/dispatcher/env-http-proxy-agent.js';
import { codeOf } from '../base/errors.js';
import type { Access } from './access.js';
import type { ResponseHeaders } from './faults.js';

/** Many times the longest reply that a model can write. */
export const MAX_RESPONSE_BYTES = 16 * 1024 * 1024;
const MAX_REDIRECTS = 3;
/** undici's own limits of 300 s would undercut a longer timeout. */
const NO_LIMITS = { headersTimeout: 0, bodyTimeout: 0 };

/** How one request ended. `unreachable`: no connection was made, so the document cannot be the cause. */
export type Exchange =
  | { kind: 'response'; status: number; headers: ResponseHeaders; text: string }
  | { kind: 'unreachable' | 'broken'; detail: string }
  | { kind: 'timeout' | 'too_large' };

export interface Post {
  url: URL;
  /** Names and values in turn. */
  headers: string[];
  body: string;
  timeoutMs: number;
}

export function createDispatcher(proxy: Access['proxy']): Dispatcher {
  if (!proxy) return new Agent();
  const { address, except } = proxy;
  // Many proxies open tunnels to port 443 only, so plain HTTP is forwarded.
  return new EnvHttpProxyAgent({
    httpProxy: address,
    httpsProxy: address,
    noProxy: except,
    proxyTunnel: false,
  });
}

/**
 * Sends a POST and reads the whole response, under one timeout. Returns the function that drops it.
 * This is undici's lowest level: WHATWG fetch and its streams cost several times as much for each call.
 */
export function post(dispatcher: Dispatcher, request: Post, done: (exchange: Exchange) => void): () => void {
  let controller: Dispatcher.DispatchController | undefined;
  let dropped = false;
  const timer = setTimeout(() => {
    giveUp(controller ? { kind: 'timeout' } : { kind: 'unreachable', detail: 'timed out' });
  }, request.timeoutMs);
  const drop = (): void => {
    dropped = true;
    clearTimeout(timer);
    controller?.abort(new Error('dropped'));
  };
  const giveUp = (exchange: Exchange): void => {
    drop();
    done(exchange);
  };
  const finish = (exchange: Exchange): void => {
    clearTimeout(timer);
    if (!dropped) done(exchange);
  };

  const send = (url: URL, redirects: number): void => {
    const chunks: Buffer[] = [];
    let size = 0;
    let status = 0;
    let headers: ResponseHeaders = {};
    const target = { origin: url.origin, path: url.pathname + url.search, method: 'POST' };
    dispatcher.dispatch(
      { ...target, headers: request.headers, body: request.body, ...NO_LIMITS },
      {
        onRequestStart(started) {
          controller = started;
          if (dropped) drop();
        },
        onResponseStart(_, code, received) {
          status = code;
          headers = received;
        },
        onResponseData(_, chunk) {
          size += chunk.length;
          if (size > MAX_RESPONSE_BYTES) giveUp({ kind: 'too_large' });
          else chunks.push(chunk);
        },
        onResponseEnd() {
          const next = redirects < MAX_REDIRECTS ? redirectWithin(url, status, headers) : undefined;
          if (next) send(next, redirects + 1);
          else finish({ kind: 'response', status, headers, text: Buffer.concat(chunks).toString() });
        },
        onResponseError(_, error) {
          // undici turns a proxy's demand for a password into an error.
          if (/^Proxy.*\(407\)/.test(error.message))
            finish({ kind: 'response', status: 407, headers: {}, text: '' });
          else finish({ kind: controller ? 'broken' : 'unreachable', detail: describe(error) });
        },
      },
    );
  };
  send(request.url, 0);
  return drop;
}

/** Keys and documents go to the configured origin only. Other redirects than these turn a POST into a GET. */
function redirectWithin(url: URL, status: number, { location }: ResponseHeaders): URL | undefined {
  if ((status !== 307 && status !== 308) || typeof location !== 'string') return undefined;
  const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
  return next?.origin === url.origin ? next : undefined;
}

/** A host with several addresses fails with an AggregateError that has a code and no message. */
function describe(error: Error): string {
  const code = codeOf(error) ?? '';
  return error.message.includes(code) ? error.message : `${error.message} (${code})`;
}
