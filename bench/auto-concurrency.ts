import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { measure, startTable, SUMDRIFT, target } from './support/measure.js';
import { project, reply } from './support/workload.js';

const LATENCY_MS = 400;
const HALVES_AFTER_MS = 10_000;

interface Case {
  server: string;
  documents: number;
  slots: number;
  /** Calls beyond the slots wait, in place of a 429. */
  queues?: boolean;
  halves?: boolean;
}

const CASES: Case[] = [
  { server: '48 at once, 429 beyond', documents: 1200, slots: 48 },
  { server: '4 at once, 429 beyond', documents: 100, slots: 4 },
  { server: '48 at once, the others queue', documents: 1200, slots: 48, queues: true },
  { server: '48 at once, and 24 after 10 s', documents: 1200, slots: 48, halves: true },
];

/** Whole runs with `"concurrency": "auto"`, against the time that the server's own limit allows. */
export async function autoConcurrency(): Promise<void> {
  const row = startTable('server', 'documents', 'limit', 'sumdrift', 'turned away', 'target');
  for (const setup of CASES) {
    const server = await startServer(setup);
    const folder = project(setup.documents, server.url, 'auto');
    const { seconds } = await measure([...SUMDRIFT, 'run', '--no-test'], folder).finally(server.close);
    const { accepted, refused } = server.counts;
    // A call that timed out would have been sent again.
    if (accepted !== 2 * setup.documents) throw new Error(`the server took ${accepted} calls`);
    const limit = limitSeconds(setup);
    const share = refused / (accepted + refused);
    row(
      setup.server,
      setup.documents.toLocaleString('en'),
      `${limit.toFixed(0)} s`,
      `${seconds.toFixed(1)} s, ${(seconds / limit).toFixed(2)}x`,
      `${(100 * share).toFixed(1)}%`,
      target('at most 1.3x, and under 10%', seconds <= 1.3 * limit && share < 0.1),
    );
  }
}

/** The time of a summary and a judgement for each document, with every slot always busy. */
function limitSeconds({ documents, slots, halves }: Case): number {
  const ms = (2 * documents * LATENCY_MS) / slots;
  return (halves ? ms + Math.max(0, ms - HALVES_AFTER_MS) : ms) / 1000;
}

async function startServer({ slots, queues, halves }: Case) {
  const counts = { accepted: 0, refused: 0 };
  const waiting: (() => void)[] = [];
  let working = 0;
  let firstAt: number | undefined;
  const isFull = (): boolean => {
    firstAt ??= performance.now();
    return working >= (halves && performance.now() - firstAt > HALVES_AFTER_MS ? slots / 2 : slots);
  };
  const startWaiting = (): void => {
    for (; waiting.length > 0 && !isFull(); working++) setTimeout(waiting.shift()!, LATENCY_MS);
  };
  const server = http.createServer((request, response) => {
    const send = (status: number, body: string): void =>
      void response.writeHead(status, { 'content-type': 'application/json' }).end(body);
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', () => {
      if (isFull() && !queues) {
        counts.refused++;
        return send(429, JSON.stringify({ error: { message: 'Too many requests at once.' } }));
      }
      const body = reply(Buffer.concat(chunks).toString(), counts.accepted++);
      waiting.push(() => {
        working--;
        startWaiting();
        send(200, body);
      });
      startWaiting();
    });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`,
    counts,
    close: (): void => {
      server.close();
      server.closeAllConnections();
    },
  };
}
