import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import { StoppedError } from '../../src/base/errors.js';
import { endpointSchema } from '../../src/config/endpoint.js';
import type { ChatRequest } from '../../src/llm/chat.js';
import { createChatClient, type ClientOptions } from '../../src/llm/client.js';
import type { Clock } from '../../src/llm/waiting.js';
import { completion, startServer, type Answer, type Handler } from '../support/chat-server.js';
import { freePort } from '../support/ports.js';

export const KEY = 'sk-test-4f9a1c7e2b8d6053';

export function ask(content = 'Summarize.', extra: Partial<ChatRequest> = {}): ChatRequest {
  return { model: 'm', messages: [{ role: 'user', content }], origin: 'apps.basic', ...extra };
}

export const SCHEMA = {
  type: 'object',
  properties: { score: { type: 'integer', enum: [1, 2, 3, 4, 5] } },
  required: ['score'],
  additionalProperties: false,
};

export function askJson(extra: Partial<ChatRequest> = {}): ChatRequest {
  const output = { name: 'scores', schema: SCHEMA, format: 'json_schema' } as const;
  return ask('Score in JSON.', { origin: 'judge', output, ...extra });
}

/** A clock that notes each wait and skips it. */
function skippingClock(): Clock & { waits: number[] } {
  let now = Date.UTC(2030, 0, 1);
  const waits: number[] = [];
  return {
    waits,
    now: () => now,
    after(ms, wake) {
      waits.push(ms);
      const end = now + ms;
      const immediate = setImmediate(() => {
        now = Math.max(now, end);
        wake();
      });
      return () => clearImmediate(immediate);
    },
  };
}

type Extra = ClientOptions & { env?: Record<string, string> };

export function connect(base_url: string, settings: object = {}, { env, ...options }: Extra = {}) {
  const config = endpointSchema.parse({ base_url, api_key_env: 'KEY', ...settings });
  const clock = skippingClock();
  const notices: string[] = [];
  const notice = (message: string) => void notices.push(message);
  const client = createChatClient(
    'main',
    config,
    { KEY, ...env },
    { clock, notice, random: () => 1, ...options },
  );
  onTestFinished(() => client.close());
  return { client, notices, waits: clock.waits };
}

/** A server, and a client of it whose backoffs are the longest possible and take no time. */
export async function setUp(handler: Handler, settings: object = {}, extra: Extra = {}) {
  const server = await startServer(handler);
  return { server, ...connect(server.url, settings, extra) };
}

/** These answers in turn, then good replies. */
export function inTurn(...answers: Answer[]): Handler {
  return ({ index }) => answers[index] ?? completion('Fine.');
}

export async function stopOf(call: Promise<unknown>): Promise<StoppedError> {
  const outcome = await call.catch((error: unknown) => error);
  if (outcome instanceof StoppedError) return outcome;
  throw new Error(
    `expected a stop, got ${outcome instanceof Error ? outcome.stack : JSON.stringify(outcome)}`,
  );
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** A promise that the test settles when it chooses. */
export function gate(): { opened: Promise<void>; open: () => void } {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { opened, open };
}

/** A server on loopback for what a whole answer cannot do, such as a body that stalls. */
export async function startRawServer(listener: http.RequestListener) {
  const server = http.createServer(listener);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1` };
}

/** The address of a server that has just shut down. */
export async function unusedUrl(): Promise<string> {
  return `http://127.0.0.1:${await freePort()}/v1`;
}
