import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { type Answer, startServer } from '../support/chat-server.js';
import { cli, filesBelow, rowsOf } from '../support/cli.js';
import { appProject, AWKWARD, rows } from './support.js';

test('placeholders are JSON values in the body and escaped in the URL; a header is never stored', async () => {
  const server = await startServer(({ headers }) => ({
    body: {
      usage: { input_tokens: 7, output_tokens: 2 },
      out: [{ text: 'Short.', seen: headers.authorization }],
    },
  }));
  const http = {
    url: `${server.url}/{raw_document_id}?q={raw_document}`,
    headers: { Authorization: 'Bearer ${TOKEN}' },
    body: { text: '{raw_document}', year: '{year}', tags: ['{tags}'], note: 'From {year}, {other}' },
    summary: 'out[0].text',
  };
  const folder = appProject({ http }, [
    { raw_document_id: 'a/b?c', raw_document: AWKWARD, year: 2024, tags: ['x'] },
  ]);
  expect((await cli(folder, 'run', 2)).stderr).toContain('apps.mine.http.headers.Authorization');
  await cli(folder, 'run --no-test', 0, { TOKEN: 'tok-0123456789' });
  const [seen] = server.requests;
  const url = new URL(seen.url, server.url);
  expect([url.pathname, url.searchParams.get('q')]).toEqual(['/v1/a%2Fb%3Fc', AWKWARD]);
  expect(seen.body).toEqual({ text: AWKWARD, year: 2024, tags: [['x']], note: 'From 2024, {other}' });
  expect(seen.headers.authorization).toBe('Bearer tok-0123456789');
  expect(await rowsOf(folder)).toMatchObject([
    { summary_text: 'Short.', summary_total_tokens: 9, seen: 'Bearer [redacted]' },
  ]);
  for (const file of filesBelow(path.join(folder, '.sumdrift')))
    expect(fs.readFileSync(file, 'latin1')).not.toContain('tok-0');
});

test('429 and 5xx are tried again, and other faults cost one row', async () => {
  const fine = { body: { summary: 'Short.' } };
  const answers: Record<string, Answer[]> = {
    d0: [{ status: 429, headers: { 'retry-after': '0' }, body: '' }, { status: 503, body: '' }, fine],
    d1: [{ status: 422, body: { detail: 'unsupported value' } }],
    d2: [{ body: { text: 'Short.' } }],
    d3: [{ body: { summary: null } }],
    d4: ['hang', fine],
    d5: [{ body: '<html>' }],
  };
  const server = await startServer(({ body }) => {
    const list = answers[body.raw_document_id];
    return list.length > 1 ? list.shift()! : list[0];
  });
  const folder = appProject({ http: { url: server.url, summary: 'summary' }, timeout_seconds: 2 }, rows(6));
  await cli(folder, 'run --no-test', 3);
  expect((await rowsOf(folder)).map((row) => [row.status, row.status_reason])).toEqual([
    ['ok', null],
    ['rejected', 'HTTP 422: unsupported value'],
    ['error', 'the reply has no "summary"; in place of "summary" it has: text'],
    ['empty', 'the app returned an empty summary'],
    ['ok', null],
    ['error', 'the reply is not JSON: <html>'],
  ]);
});

test.each([
  [401, 'denied access'],
  [404, 'has no such route'],
  [500, 'fails on document after document'],
])('a route that always gives %i stops the run', async (status, message) => {
  const server = await startServer(() => ({ status, body: '' }));
  const folder = appProject({ http: { url: server.url }, concurrency: 1, max_attempts: 1 }, rows(40));
  expect((await cli(folder, 'run', 3)).stderr).toContain(message);
  expect(server.requests.length).toBeLessThan(12);
});

test.each([
  [{ body: { text: '{raw_documnet}' } }, 'Did you mean "raw_document"?'],
  [{ body: { text: 'hello' } }, 'would never see the document'],
  [{ url: 'http://{raw_document_id}/x' }, 'placeholder in its host'],
])('%j is refused before any call', async (http, message) => {
  const server = await startServer(() => ({ body: '' }));
  const folder = appProject({ http: { url: server.url, ...http } }, rows(1));
  expect((await cli(folder, 'run', 2)).stderr).toContain(message);
  expect(server.requests).toEqual([]);
});
