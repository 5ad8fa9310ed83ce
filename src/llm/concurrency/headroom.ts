import type { ResponseHeaders } from '../faults.js';

/** Headers that tell what is left of a quota. With `limit` in place of `remaining`, each tells the whole quota. */
const REMAINING: Record<string, 'requests' | 'tokens'> = {
  'x-ratelimit-remaining-requests': 'requests',
  'x-ratelimit-remaining-tokens': 'tokens',
  'anthropic-ratelimit-requests-remaining': 'requests',
  'anthropic-ratelimit-tokens-remaining': 'tokens',
  'x-ratelimit-remaining': 'requests',
  'ratelimit-remaining': 'requests',
};

/** How many more calls the headers leave room for. Infinity where they do not say, or half of each quota is left. */
export function headroom(headers: ResponseHeaders, tokensPerCall: number | undefined): number {
  let calls = Infinity;
  for (const [name, unit] of Object.entries(REMAINING)) {
    const remaining = count(headers[name]);
    const perCall = unit === 'requests' ? 1 : tokensPerCall;
    if (remaining === undefined || !perCall) continue;
    const quota = count(headers[name.replace('remaining', 'limit')]);
    if (quota === undefined || remaining < quota / 2) calls = Math.min(calls, remaining / perCall);
  }
  return calls;
}

/** Anything else, such as -1, means that the server does not know. */
function count(value: ResponseHeaders[string]): number | undefined {
  return typeof value === 'string' && /^\d+(\.\d+)?$/.test(value) ? Number(value) : undefined;
}
