import { createRequire } from 'node:module';
import { isIP } from 'node:net';
import type { Redis } from 'ioredis';
import { codeOf, InputError, messageOf, StoppedError } from '../../../base/errors.js';
import { within } from '../../../base/within.js';

/** Every key starts with this. */
export const PREFIX = 'sumdrift';

const CONNECT_MS = 5_000;
const RECONNECT_MS = 250;

/** Sets `now` in a script, in milliseconds. Redis's clock is the one that all machines share. */
export const LUA_NOW = `local time = redis.call('TIME') local now = time[1] * 1000 + time[2] / 1000`;

export interface Link {
  bullmq: typeof import('bullmq');
  /** While Redis is away, its commands wait. */
  redis: Redis;
  /** The URL without user name, password and query. */
  shown: string;
  /** Disconnects. The copies of the connection that BullMQ has made stop reconnecting too. */
  close(): void;
}

/** Loads the optional packages and connects. Only this first connection is not tried again. */
export async function openLink(url: string): Promise<Link> {
  const shown = shownUrl(url);
  const [bullmq, { Redis }] = loadPackages();
  let connected = false;
  const redis = new Redis(url, {
    ...tlsOptions(new URL(url)),
    lazyConnect: true,
    maxRetriesPerRequest: null,
    disconnectTimeout: 0,
    retryStrategy: () => (connected ? RECONNECT_MS : null),
  });
  try {
    // The event has the cause; `connect` says only that the connection is closed.
    const failed = new Promise<never>((_, reject) => redis.on('error', reject));
    if (!(await within(CONNECT_MS, Promise.race([failed, redis.connect()]))))
      throw new Error(`no answer in ${CONNECT_MS / 1000} s`);
  } catch (error) {
    redis.disconnect();
    throw new StoppedError(
      `cannot use Redis at ${shown} (${codeOf(error) ?? messageOf(error)})`,
      'Check that it is up, and the address and password in --queue.',
    );
  }
  connected = true;
  const close = (): void => {
    connected = false;
    redis.disconnect();
  };
  return { bullmq, redis, shown, close };
}

/** A server behind a TLS proxy is found by its name (SNI), which ioredis does not send. An IP address is no name. */
function tlsOptions({ protocol, hostname }: URL): { tls?: { servername: string } } {
  const isAddress = hostname.startsWith('[') || isIP(hostname) !== 0;
  return protocol === 'rediss:' && !isAddress ? { tls: { servername: hostname } } : {};
}

function shownUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const sound =
    url &&
    /^rediss?:\/\//.test(text) &&
    url.hostname !== '' &&
    /^(\/\d*)?$/.test(url.pathname) &&
    url.search + url.hash === '' &&
    !/%(?![\da-f]{2})/i.test(text);
  if (sound) return `${url.protocol}//${url.host}${url.pathname}`;
  throw new InputError({
    place: '--queue',
    problem: 'this is not the URL of a Redis server',
    remedy:
      'Write redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS. Percent-encode the password.',
  });
}

/** Both are CommonJS, and `import` would parse every file that they re-export a second time. */
function loadPackages(): [Link['bullmq'], { Redis: typeof Redis }] {
  const load = createRequire(import.meta.url);
  try {
    return [load('bullmq'), load('ioredis')] as ReturnType<typeof loadPackages>;
  } catch (error) {
    if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
    throw new InputError({
      place: '--queue',
      problem: 'a queue needs the optional packages bullmq and ioredis, which are not installed',
      remedy: 'Install sumdrift again without --omit=optional, or run: npm install bullmq@6 ioredis@6',
    });
  }
}
