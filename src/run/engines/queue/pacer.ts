import type { Redis } from 'ioredis';
import type { EndpointConfig } from '../../../config/endpoint.js';
import type { Pacer } from '../../../llm/pacing.js';
import { interruptible } from '../../../llm/waiting.js';
import { LUA_NOW, PREFIX } from './redis.js';

/** A booking outlives its time by this much, so that it can still be corrected. */
const LINGER_MS = 60_000;

// Times are written with a format, since Lua's own keeps 14 digits and would drop fractions of a millisecond.
const RESERVE = `${LUA_NOW}
local free = redis.call('HMGET', KEYS[1], 'requests', 'tokens')
local start = math.max(now, tonumber(free[1]) or 0, tonumber(free[2]) or 0)
redis.call('HSET', KEYS[1],
  'requests', string.format('%.3f', start + ARGV[1]), 'tokens', string.format('%.3f', start + ARGV[2]))
redis.call('PEXPIRE', KEYS[1], math.ceil(start - now + ARGV[1] + ARGV[2]) + ${LINGER_MS})
return math.ceil(start - now)`;

const CORRECT = `
if redis.call('EXISTS', KEYS[1]) == 0 then return end
redis.call('HINCRBYFLOAT', KEYS[1], 'tokens', ARGV[1])
redis.call('PEXPIRE', KEYS[1], redis.call('PTTL', KEYS[1]) + math.max(0, math.ceil(ARGV[1])))`;

/**
 * The pacing of `localPacer`, shared by all workers of one queue. Undefined where no limit is set. While Redis is
 * away a booking waits, until `signal` ends it.
 */
export function sharedPacer(
  redis: Redis,
  queue: string,
  limits: Pick<EndpointConfig, 'requests_per_minute' | 'tokens_per_minute'>,
  signal: AbortSignal,
): Pacer | undefined {
  if (!limits.requests_per_minute && !limits.tokens_per_minute) return undefined;
  const key = `${PREFIX}:pace:${queue}`;
  const msPerRequest = 60_000 / (limits.requests_per_minute ?? Infinity);
  const msPerToken = 60_000 / (limits.tokens_per_minute ?? Infinity);
  return {
    async reserve(tokens) {
      signal.throwIfAborted();
      const booking = redis.eval(RESERVE, 1, key, msPerRequest, tokens * msPerToken) as Promise<number>;
      await interruptible<unknown>([signal], (done) => {
        booking.then(done, done);
        return () => {};
      });
      return booking;
    },
    async correct(tokens) {
      if (msPerToken > 0) await redis.eval(CORRECT, 1, key, (tokens * msPerToken).toFixed(3));
    },
  };
}
