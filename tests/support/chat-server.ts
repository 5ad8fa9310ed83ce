import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

export interface Seen {
  method: string;
  url: string;
  headers: http.IncomingHttpHeaders;
  raw: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  body: any;
  /** How many requests came before this one. */
  index: number;
}

/** What to send: a body that is no string goes as JSON. `reset` drops the connection; `hang` never answers. */
export type Answer = { status?: number; headers?: Record<string, string>; body: unknown } | 'reset' | 'hang';
export type Handler = (request: Seen) => Answer | Promise<Answer>;

/** A real HTTP server on loopback that lives as long as the test. Its handler can be swapped. */
export async function startServer(handler: Handler) {
  const state = { handler, requests: [] as Seen[], inFlight: 0, mostInFlight: 0, url: '' };
  const server = http.createServer((request, response) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', async () => {
      const raw = Buffer.concat(chunks).toString();
      const json = raw && request.headers['content-type']?.includes('json');
      const { method = '', url = '', headers } = request;
      const seen = { method, url, headers, raw, body: json && JSON.parse(raw), index: state.requests.length };
      state.requests.push(seen);
      state.mostInFlight = Math.max(state.mostInFlight, ++state.inFlight);
      const answer = await state.handler(seen);
      state.inFlight--;
      if (answer === 'hang') return;
      if (answer === 'reset') return request.socket.resetAndDestroy();
      response.writeHead(answer.status ?? 200, { 'content-type': 'application/json', ...answer.headers });
      response.end(typeof answer.body === 'string' ? answer.body : JSON.stringify(answer.body));
    });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  state.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;
  return state;
}

/** A Chat Completions reply. */
export function completion(
  content: unknown,
  extra: { choice?: object; message?: object; top?: object } = {},
) {
  const message = { role: 'assistant', content, ...extra.message };
  return {
    body: {
      id: 'chatcmpl-1',
      object: 'chat.completion',
      model: 'served-model',
      choices: [{ index: 0, message, finish_reason: 'stop', ...extra.choice }],
      usage: { prompt_tokens: 100, completion_tokens: 20, total_tokens: 120 },
      ...extra.top,
    },
  };
}

/** An error in OpenAI's shape. */
export function failure(status: number, message: string, code?: string, headers?: Record<string, string>) {
  return { status, headers, body: { error: { message, type: code ?? 'error', code: code ?? null } } };
}
