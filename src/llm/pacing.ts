import type { EndpointConfig } from '../config/endpoint.js';
import type { Clock } from './waiting.js';

/** Keeps an endpoint within its requests and tokens a minute. Several processes may share one. */
export interface Pacer {
  /** Books one request of about this many tokens. Returns the milliseconds to wait before sending it. */
  reserve(tokens: number): number | Promise<number>;
  /** The request took this many tokens more than were booked; fewer, if negative. */
  correct(tokens: number): void | Promise<void>;
}

/**
 * Pacing within one process, or undefined where no limit is set. Requests are spread evenly, since providers
 * enforce a limit a minute over much shorter spans.
 */
export function localPacer(
  limits: Pick<EndpointConfig, 'requests_per_minute' | 'tokens_per_minute'>,
  clock: Pick<Clock, 'now'>,
): Pacer | undefined {
  if (!limits.requests_per_minute && !limits.tokens_per_minute) return undefined;
  const msPerRequest = 60_000 / (limits.requests_per_minute ?? Infinity);
  const msPerToken = 60_000 / (limits.tokens_per_minute ?? Infinity);
  let requestsFreeAt = -Infinity;
  let tokensFreeAt = -Infinity;
  return {
    reserve(tokens) {
      const now = clock.now();
      const start = Math.max(now, requestsFreeAt, tokensFreeAt);
      requestsFreeAt = start + msPerRequest;
      tokensFreeAt = start + tokens * msPerToken;
      return start - now;
    },
    correct(tokens) {
      tokensFreeAt += tokens * msPerToken;
    },
  };
}
