import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, InputError, messageOf } from '../../base/errors.js';
import { contentSecurityPolicy } from '../../report/html/shell.js';
import { Workspace, type WorkspaceOptions } from '../../workspace/workspace.js';
import { problem, type Reply, view } from './routes.js';

const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];

export interface Dashboard {
  url: string;
  host: string;
  port: number;
  close(): Promise<void>;
}

/** Serves the dashboard over HTTP. `location` names the project and the store, which each request reads anew. */
export async function startServer(
  location: WorkspaceOptions,
  { host, port, allowHosts }: { host: string; port: number; allowHosts: readonly string[] },
): Promise<Dashboard> {
  const names = new Set([
    ...LOOPBACK_NAMES,
    checkedHostName(host, '--host'),
    ...allowHosts.map((name) => checkedHostName(name, '--allow-host')),
  ]);
  // A bad config or store is refused now, not at the first request.
  const { notice } = new Workspace(location);
  const headers = {
    'Content-Security-Policy': `${contentSecurityPolicy({ served: true })}; frame-ancestors 'none'`,
    'X-Content-Type-Options': 'nosniff',
    'Referrer-Policy': 'no-referrer',
    'Cross-Origin-Resource-Policy': 'same-origin',
    'Cache-Control': 'no-store',
    Allow: 'GET, HEAD',
  };

  const server = http.createServer((request, response) => {
    void answer(request, names, location)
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
  location: WorkspaceOptions,
): Promise<Reply> {
  // A page elsewhere can point its own name at this address (DNS rebinding), but cannot change the Host header.
  const asked = hostName(request.headers.host ?? '');
  const reached = hostName(bracketed((request.socket.localAddress ?? '').replace(/^::ffff:(?=.*\.)/, '')));
  if (asked === undefined || !(names.has(asked) || asked === reached))
    return problem(403, 'This host name is not allowed. Start the dashboard with --allow-host NAME.');
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return problem(405, 'The dashboard is read-only: it answers GET and HEAD.');
  const [route = '', ...query] = (request.url ?? '').split('?');
  return view(route, new URLSearchParams(query.join('?')), new Workspace(location));
}

/** The host name in lower case and without the port, which a tunnel or a container may change. */
function hostName(header: string): string | undefined {
  return /^(\[[\da-f:.]+\]|[\w.-]+)(?::\d{1,5})?$/i.exec(header)?.[1]?.toLowerCase();
}

function bracketed(address: string): string {
  return /^[\da-f.]*:[\da-f.]*:[\da-f:.]*$/i.test(address) ? `[${address}]` : address;
}

function checkedHostName(text: string, flag: string): string {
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
