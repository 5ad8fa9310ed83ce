import zlib from 'node:zlib';
import { Agent, type Dispatcher, EnvHttpProxyAgent } from 'undici';
import { codeOf, messageOf } from '../base/errors.js';
import type { Access } from './access.js';
import type { ResponseHeaders } from './faults.js';

/** Many times the longest reply that a model can write. */
export const MAX_RESPONSE_BYTES = 16 * 1024 * 1024;

/** How one request ended. `unreachable`: no connection was made, so the document cannot be the cause. */
export type Exchange =
  | { kind: 'response'; status: number; headers: ResponseHeaders; text: string }
  | { kind: 'unreachable' | 'broken'; detail: string }
  | { kind: 'timeout' | 'too_large' };

/** Carries a fault through the `openai` client, which drops the cause of any error that mentions a timeout. */
export class RequestFailed extends Error {
  constructor(readonly exchange: Exchange) {
    super('the request failed');
  }
}

/** The codes and messages of a failed name lookup, connection, TLS handshake or proxy tunnel. */
const NO_CONNECTION = /^connect |^getaddrinfo |^Proxy |CONNECT_TIMEOUT|certificate|TLS|SSL/;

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

/** Reads a response's body to its end, or until it exceeds the size limit, and gives it as text. */
export async function readWhole(
  body: AsyncIterable<Uint8Array> | Uint8Array[],
  status: number,
  headers: ResponseHeaders,
): Promise<Exchange> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of body) {
      size += chunk.length;
      if (size > MAX_RESPONSE_BYTES) return { kind: 'too_large' };
      chunks.push(chunk);
    }
  } catch (error) {
    return networkFault(error);
  }
  const sent = Buffer.concat(chunks);
  let text: string;
  try {
    text = decompress(sent, String(headers['content-encoding']).toLowerCase()).toString();
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') return { kind: 'too_large' };
    // A proxy may have unpacked the body and left the header.
    text = sent.toString();
  }
  if (!isBinary(text)) return { kind: 'response', status, headers, text };
  const detail = `the response is ${size} bytes that are not text`;
  return status < 300 ? { kind: 'broken', detail } : { kind: 'response', status, headers, text: detail };
}

/** Some gateways compress whatever the request accepts, and some of those drop the header that says so. */
function decompress(bytes: Buffer, encoding: string): Buffer {
  const limit = { maxOutputLength: MAX_RESPONSE_BYTES };
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) return zlib.gunzipSync(bytes, limit);
  if (encoding === 'br') return zlib.brotliDecompressSync(bytes, limit);
  if (encoding !== 'deflate') return bytes;
  return bytes[0] === 0x78 ? zlib.inflateSync(bytes, limit) : zlib.inflateRawSync(bytes, limit);
}

/** Text in another encoding has bytes that are not UTF-8 too, but no control characters among them. */
function isBinary(text: string): boolean {
  const start = text.slice(0, 1000);
  return start.includes('\uFFFD') && /[^\P{Cc}\s]/u.test(start);
}

/** Some gateways dress a whole reply as a stream: comments to keep the line open, `data:` before it, `[DONE]` after. */
export function withoutStreamMarks(text: string): string {
  const end = /data: ?\[DONE\]\s*$/.exec(text.slice(-40));
  return text
    .slice(0, text.length - (end?.[0].length ?? 0))
    .trimStart()
    .replace(/^(:.*[\r\n]\s*)*(data:)?/, '');
}

/** Classifies an error that ended a request. */
export function networkFault(error: unknown): Exchange {
  if (error instanceof RequestFailed) return error.exchange;
  const [code, message] = [codeOf(error) ?? '', messageOf(error)];
  if (/(HEADERS|BODY)_TIMEOUT/.test(code)) return { kind: 'timeout' };
  // undici turns a proxy's demand for a password into an error.
  if (/^Proxy.*\(407\)/.test(message)) return { kind: 'response', status: 407, headers: {}, text: '' };
  const detail = message.includes(code) ? message : `${message} (${code})`;
  // A host with several addresses fails to connect with an AggregateError, which has a code and no message.
  const unreachable = error instanceof AggregateError || NO_CONNECTION.test(detail);
  return { kind: unreachable ? 'unreachable' : 'broken', detail };
}
