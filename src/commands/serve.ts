import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, InputError, messageOf } from '../base/errors.js';
import { problem, type Reply, view } from '../publish/dashboard/routes.js';
import { contentSecurityPolicy } from '../report/html/shell.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';

const DEFAULT_PORT = 7466;
const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];

export interface ServeOptions extends WorkspaceOptions {
  /** 0 takes any free one. Default: 7466. */
  port?: number;
  /** The address to listen on. Default: 127.0.0.1. */
  host?: string;
  /** Further names by which it may be reached. */
  allowHosts?: readonly string[];
}

export interface Dashboard {
  url: string;
  host: string;
  port: number;
  close(): Promise<void>;
}

/** Starts a read-only dashboard of the store, which it reads anew for each request. */
export async function serveDashboard(options: ServeOptions = {}): Promise<Dashboard> {
  const { port = DEFAULT_PORT, host = '127.0.0.1', allowHosts = [], ...place } = options;
  if (!Number.isInteger(port) || port < 0 || port > 65_535)
    throw new InputError({ place: '--port', problem: `${port} is not a port`, remedy: 'Write 0 to 65535.' });
  const names = new Set([
    ...LOOPBACK_NAMES,
    givenName(host, '--host'),
    ...allowHosts.map((name) => givenName(name, '--allow-host')),
  ]);
  // A bad config or store is refused now, not at the first request.
  const { notice } = new Workspace(place);
  const headers = {
    'Content-Security-Policy': `${contentSecurityPolicy()}; frame-ancestors 'none'`,
    'X-Content-Type-Options': 'nosniff',
    'Referrer-Policy': 'no-referrer',
    'Cross-Origin-Resource-Policy': 'same-origin',
    'Cache-Control': 'no-store',
    Allow: 'GET, HEAD',
  };

  const server = http.createServer((request, response) => {
    void answer(request, names, place)
      .catch((error: unknown) => {
        notice(messageOf(error).replace('\n', '. '));
        return problem(500, "The store could not be read. The server's log says why.");
      })
      .then(({ status, type, body }) => {
        response.writeHead(status, {
          ...headers,
          'Content-Type': `${type}; charset=utf-8`,
          'Content-Length': Buffer.byteLength(body),
        });
        response.end(body);
      });
  });
  await once(server.listen(port, host.replace(/^\[(.*)\]$/, '$1')), 'listening').catch((error: unknown) => {
    throw explainListenError(error, host, port);
  });
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${bracketed(bound.address)}:${bound.port}/`,
    host: bound.address,
    port: bound.port,
    async close() {
      if (!server.listening) return;
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

async function answer(
  request: http.IncomingMessage,
  names: ReadonlySet<string>,
  place: WorkspaceOptions,
): Promise<Reply> {
  // A page elsewhere can point its own name at this address (DNS rebinding), but cannot change the Host header.
  const asked = hostName(request.headers.host ?? '');
  const reached = hostName(bracketed((request.socket.localAddress ?? '').replace(/^::ffff:(?=.*\.)/, '')));
  if (asked === undefined || !(names.has(asked) || asked === reached))
    return problem(403, 'This host name is not allowed. Start the dashboard with --allow-host NAME.');
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return problem(405, 'The dashboard is read-only: it answers GET and HEAD.');
  return view((request.url ?? '').split('?', 1)[0]!, new Workspace(place));
}

/** In lower case and without the port, which a tunnel or a container may change. */
function hostName(header: string): string | undefined {
  return /^(\[[\da-f:.]+\]|[\w.-]+)(?::\d{1,5})?$/i.exec(header)?.[1]?.toLowerCase();
}

function bracketed(address: string): string {
  return /^[\da-f.]*:[\da-f.]*:[\da-f:.]*$/i.test(address) ? `[${address}]` : address;
}

function givenName(text: string, flag: string): string {
  const name = hostName(bracketed(text));
  if (name !== undefined && (flag !== '--host' || !/:\d+$/.test(bracketed(text)))) return name;
  throw new InputError({
    place: flag,
    problem: `"${text}" is not a host name or an address`,
    remedy: 'Write one such as localhost, with no scheme, port or wildcard.',
  });
}

function explainListenError(error: unknown, host: string, port: number): unknown {
  const code = codeOf(error) ?? '';
  const remedy = 'Choose another, or --port 0 for any free one.';
  if (code === 'EADDRINUSE')
    return new InputError({ place: '--port', problem: `port ${port} is in use on ${host}`, remedy });
  if (code === 'EACCES')
    return new InputError({ place: '--port', problem: `port ${port} needs privileges`, remedy });
  if (!['EADDRNOTAVAIL', 'ENOTFOUND', 'EAI_AGAIN', 'EAFNOSUPPORT', 'EINVAL'].includes(code)) return error;
  return new InputError({
    place: '--host',
    problem: `${host} is not an address of this machine`,
    remedy: 'Leave it out to listen on 127.0.0.1.',
  });
}
