import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { DEFAULT_METRICS } from '../../src/base/metrics.js';
import { referenceFile, ROOT, scratch } from './measure.js';

export const CONCURRENCY = 32;

/** Real risk factors where the reference data is at hand, else the shipped passages; repeated as needed. */
export function documents(count: number): { raw_document_id: string; raw_document: string }[] {
  const file = referenceFile('sec-risk-factors.jsonl') ?? path.join(ROOT, 'fixtures', 'documents.jsonl');
  const texts = fs
    .readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => (JSON.parse(line) as { raw_document: string }).raw_document);
  return Array.from({ length: count }, (_, i) => ({
    raw_document_id: `d${i}`,
    raw_document: `${i}. ${texts[i % texts.length]}`,
  }));
}

/** A project on `url`, or on the builtin endpoint. */
export function project(count: number, url?: string, concurrency: number | 'auto' = CONCURRENCY): string {
  const remote = {
    endpoints: { main: { base_url: url, concurrency } },
    apps: { basic: { model: 'writer', prompt: 'Summarize: {raw_document}' } },
    judge: { model: 'rater' },
  };
  return scratch({
    'documents.jsonl': documents(count)
      .map((row) => JSON.stringify(row))
      .join('\n'),
    'sumdrift.json': JSON.stringify({
      documents: 'documents.jsonl',
      ...(url ? remote : { apps: { basic: {} } }),
    }),
  });
}

export interface Endpoint {
  url: string;
  calls: number;
  close(): void;
}

/** A Chat Completions server on loopback that takes `latencyMs` for every call. */
export async function startEndpoint(latencyMs: number, answer = reply): Promise<Endpoint> {
  const server = http.createServer((request, response) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', () => {
      const body = answer(Buffer.concat(chunks).toString(), endpoint.calls++);
      const send = (): void => void response.writeHead(200, { 'content-type': 'application/json' }).end(body);
      if (latencyMs > 0) setTimeout(send, latencyMs);
      else send();
    });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const endpoint = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`,
    calls: 0,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
  return endpoint;
}

export function reply(request: string, call: number): string {
  const { model, messages, response_format } = JSON.parse(request) as {
    model: string;
    messages: { content: string }[];
    response_format?: { type: string };
  };
  const reason = `It keeps the main risk and its cause, and leaves out little of weight (${call}).`;
  const ratings = Object.fromEntries(
    DEFAULT_METRICS.map((metric, i) => [
      metric,
      { reason, score: 3 + (Math.floor(Math.abs(Math.sin(call + i)) * 1000) % 3) },
    ]),
  );
  const judgement =
    response_format?.type === 'json_schema' ? ratings : { reason, pass: true, score: 1, ...ratings };
  const content = model === 'rater' ? JSON.stringify(judgement) : messages.at(-1)!.content.slice(11, 511);
  return JSON.stringify({
    object: 'chat.completion',
    model,
    choices: [{ index: 0, message: { role: 'assistant', content }, finish_reason: 'stop' }],
    usage: {
      prompt_tokens: request.length >> 2,
      completion_tokens: content.length >> 2,
      total_tokens: (request.length >> 2) + (content.length >> 2),
    },
  });
}
