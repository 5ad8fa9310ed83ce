import { getEventListeners } from 'node:events';
import { Agent } from 'undici';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { completion, startServer } from '../support/chat-server.js';
import { ask, connect, inTurn, KEY, setUp, startRawServer, stopOf, unusedUrl } from './support.js';

describe('the connection', () => {
  const timedOut = { outcome: 'error', reason: 'timed out after 1.5 s (timeout_seconds)', attempts: 2 };
  const settings = { timeout_seconds: 1.5, max_attempts: 2 };

  it('times out when nothing comes', async () => {
    const { client } = await setUp(() => 'hang', settings);
    expect(await client.complete(ask())).toMatchObject(timedOut);
  });

  it('times out, and is closed, when the body only trickles', async () => {
    let closed = 0;
    const { url } = await startRawServer((_, response) => {
      const drip = setInterval(() => response.write(' '), 20);
      response.on('close', () => {
        clearInterval(drip);
        closed++;
      });
    });
    expect(await connect(url, settings).client.complete(ask())).toMatchObject(timedOut);
    await expect.poll(() => closed).toBe(2);
  });

  it("is free of undici's own limits of 300 s", async () => {
    const dispatch = vi.spyOn(Agent.prototype, 'dispatch');
    onTestFinished(() => dispatch.mockRestore());
    const { client } = await setUp(() => completion('A'), { timeout_seconds: 900 });
    await client.complete(ask());
    expect(dispatch.mock.calls[0]?.[0]).toMatchObject({ headersTimeout: 0, bodyTimeout: 0 });
  });

  it('may break within the body', async () => {
    const { url } = await startRawServer((_, response) =>
      response.write('{"choices"', () => response.destroy()),
    );
    const reason = expect.stringContaining('the connection broke');
    expect(await connect(url).client.complete(ask())).toMatchObject({
      outcome: 'error',
      reason,
      attempts: 5,
    });
  });

  it('is dropped when a response has no end', async () => {
    const megabyte = Buffer.alloc(2 ** 20, ' ');
    const { url } = await startRawServer((_, response) => {
      response.on('drain', () => response.write(megabyte)).write(megabyte);
    });
    const result = await connect(url, { max_attempts: 1 }).client.complete(ask());
    expect(result).toMatchObject({ outcome: 'error', reason: 'the response is over 16 MB' });
  });

  it('is dropped when an error response has no end', async () => {
    const megabyte = Buffer.alloc(2 ** 20, ' ');
    const { url } = await startRawServer((_, response) => {
      response
        .writeHead(500)
        .on('drain', () => response.write(megabyte))
        .write(megabyte);
    });
    const result = await connect(url, { max_attempts: 1 }).client.complete(ask());
    expect(result).toMatchObject({ outcome: 'error', reason: 'the response is over 16 MB' });
  });

  it.each([
    [204, 'no chat completion'],
    [500, 'HTTP 500'],
    [999, 'HTTP 999'],
  ])('may give the status %d with no body', async (status, reason) => {
    const { url } = await startRawServer((_, response) => response.writeHead(status).end());
    const result = await connect(url, { max_attempts: 1 }).client.complete(ask());
    expect(result).toMatchObject({ outcome: 'error', reason: expect.stringContaining(reason) });
  });

  it('counts as not made when the TLS handshake fails', async () => {
    const server = await startServer(() => completion('A'));
    const { client } = connect(server.url.replace('http', 'https'));
    expect((await stopOf(client.complete(ask()))).problem).toContain('cannot be reached');
  });

  it('adds no listener for each call to a signal that lasts the whole run', async () => {
    const { client } = await setUp(() => completion('A'));
    const abort = new AbortController().signal;
    for (let call = 0; call < 20; call++) await client.complete(ask(), { abort });
    expect(getEventListeners(abort, 'abort')).toHaveLength(1);
  });
});

describe('a redirect', () => {
  const to = (location: string) => ({ status: 307, headers: { location }, body: '' });

  it('is followed within the origin', async () => {
    const { client, server } = await setUp(inTurn(to('/v2/chat')));
    expect(await client.complete(ask())).toMatchObject({ text: 'Fine.', attempts: 1 });
    const { raw } = server.requests[0]!;
    expect(server.requests[1]).toMatchObject({
      url: '/v2/chat',
      raw,
      headers: { authorization: `Bearer ${KEY}` },
    });
  });

  it('to another origin stops the run, and takes nothing there', async () => {
    const other = await startServer(() => completion('A'));
    const { client } = await setUp(() => to(other.url));
    const { problem, remedy } = await stopOf(client.complete(ask()));
    expect(problem).toContain(`HTTP 307: to ${other.url}`);
    expect(remedy).toContain('endpoints.main.base_url');
    expect(other.requests).toEqual([]);
  });

  it('in a circle stops the run', async () => {
    const { client, server } = await setUp(() => to('/again'));
    await stopOf(client.complete(ask()));
    expect(server.requests).toHaveLength(4);
  });
});

describe('a proxy', () => {
  it.each([
    ['HTTP_PROXY', '', 'Proxied.'],
    ['http_proxy', 'localhost,.example', 'Proxied.'],
    ['HTTP_PROXY', 'localhost, 127.0.0.1', 'Direct.'],
    ['HTTP_PROXY', '*', 'Direct.'],
    ['HTTPS_PROXY', '', 'Direct.'],
  ])('in %s, with NO_PROXY %j, gives %s', async (variable, NO_PROXY, text) => {
    const proxy = await startServer(() => completion('Proxied.'));
    const env = { [variable]: new URL(proxy.url).host, NO_PROXY };
    const { client } = await setUp(() => completion('Direct.'), {}, { env });
    expect(await client.complete(ask())).toMatchObject({ text });
  });

  it('gets the whole address and its password, which is never shown', async () => {
    const proxy = await startServer(inTurn(completion('pass@word1'), { status: 407, body: '' }));
    const env = { HTTP_PROXY: `http://me:pass%40word1@${new URL(proxy.url).host}` };
    const { client, server } = await setUp(() => completion('Direct.'), {}, { env });
    expect(await client.complete(ask())).toMatchObject({ text: '[redacted]' });
    expect(proxy.requests[0]).toMatchObject({
      url: `${server.url}/chat/completions`,
      headers: { 'proxy-authorization': `Basic ${btoa('me:pass@word1')}`, authorization: `Bearer ${KEY}` },
    });
    expect((await stopOf(client.complete(ask()))).message).toMatch(/wants a password[^]*HTTP_PROXY/);
  });

  it.each([
    [407, /wants a password[^]*HTTPS_PROXY/],
    [403, /cannot be reached.*403[^]*HTTPS_PROXY/],
  ])('is asked for a tunnel to an https address, sees no key, and may answer %d', async (status, message) => {
    const proxy = await startRawServer(() => {});
    const asked: string[] = [];
    proxy.server.on('connect', (request, socket) => {
      asked.push(`${request.url} ${request.headers.authorization}`);
      socket.end(`HTTP/1.1 ${status} No\r\n\r\n`);
    });
    const target = (await unusedUrl()).replace('http', 'https');
    const { client } = connect(target, {}, { env: { HTTPS_PROXY: new URL(proxy.url).origin } });
    expect((await stopOf(client.complete(ask()))).message).toMatch(message);
    expect(asked[0]).toBe(`${new URL(target).host} undefined`);
  });

  it('is named when it is down', async () => {
    const env = { HTTP_PROXY: new URL(await unusedUrl()).origin };
    const { client } = await setUp(() => completion('Direct.'), {}, { env });
    expect((await stopOf(client.complete(ask()))).remedy).toContain('HTTP_PROXY');
  });
});
