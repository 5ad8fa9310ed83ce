import net from 'node:net';
import type { Environment } from '../../config/env.js';

/** Why an alert did not arrive. The message never quotes a server or a library, which could reveal a secret. */
export class DeliveryError extends Error {
  constructor(
    message: string,
    /** Another attempt may succeed, after `waitMs` if the server named a time. */
    readonly retryable = false,
    readonly waitMs?: number,
  ) {
    super(message);
  }
}

export function requireEnv(name: string, env: Environment): string {
  const value = Object.hasOwn(env, name) ? env[name] : undefined;
  if (!value?.trim()) throw new DeliveryError(`the environment variable ${name} is not set`);
  return value;
}

export function isLoopback(host: string): boolean {
  return (
    ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) ||
    (net.isIPv4(host) && host.startsWith('127.'))
  );
}
