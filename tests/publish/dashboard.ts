import http from 'node:http';
import { expect } from 'vitest';
import { start } from '../support/cli.js';

/** Starts the built CLI's dashboard on a free port. */
export async function serve(folder: string, ...flags: string[]) {
  const server = start(folder, ['serve', '--port', '0', '--json', ...flags]);
  await expect.poll(() => server.output.stdout, { timeout: 30_000 }).toMatch(/}\n$/);
  const { url, host, port } = JSON.parse(server.output.stdout);
  // Not fetch, which tidies the path and will not set Host.
  const ask = (route: string, options: http.RequestOptions = {}) =>
    new Promise<{ status?: number; headers: http.IncomingHttpHeaders; body: string }>((resolve, reject) => {
      const request = http.request({ host, port, path: route, ...options }, async (response) => {
        const body = (await response.setEncoding('utf8').toArray()).join('');
        resolve({ status: response.statusCode, headers: response.headers, body });
      });
      request.on('error', reject).end();
    });
  return { ...server, url, host, port, ask };
}
