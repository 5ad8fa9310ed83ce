import net from 'node:net';
import type { Environment } from '../../config/env.js';

/** Why an alert did not arrive. The message is ours alone: a server's or a library's could quote a secret. */
export class Undelivered extends Error {
  constructor(
    message: string,
    /** Another attempt may succeed, after so many milliseconds if the server named a time. */
    readonly passing = false,
    readonly waitMs?: number,
  ) {
    super(message);
  }
}

export function variable(name: string, env: Environment): string {
  const value = Object.hasOwn(env, name) ? env[name] : undefined;
  if (!value?.trim()) throw new Undelivered(`the environment variable ${name} is not set`);
  return value;
}

export function isLoopback(host: string): boolean {
  return (
    ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) ||
    (net.isIPv4(host) && host.startsWith('127.'))
  );
}
