import { createHash } from 'node:crypto';
import { type Fields, textOf } from '../../base/json.js';
import type { ChatReply } from '../chat.js';

/** A header's name and value that say that a gateway answered from its cache. Add a new gateway here. */
const CACHE_HITS: [name: RegExp, value: RegExp][] = [
  // cf-aig-cache-status, x-portkey-cache-status, x-openrouter-cache-status, helicone-cache, x-cache and the like
  [/(?<!prompt|prefix|kv)(^|-)cache(-status)?$/, /(^|[\s_;-])hit\b/i],
  [/(?<!prompt|prefix|kv)(^|-)cache-hit$/, /^(true|1|yes|hit)$/i],
  [/^x-litellm-cache-key$/, /./],
];

/** An id with this many characters in a row is no counter, and no two calls draw it by chance. */
const UNIQUE_ID = /(?=[a-z-]*\d)[\da-z-]{20}|(?=[a-z]*\d)[\da-z]{10}|[a-z]{20}/i;
const YEAR_MS = 365 * 86_400_000;

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 10);

/** What can show that a reply was not written for this request. */
export function cacheSigns(
  headers: Record<string, string | string[] | undefined>,
  body: Fields,
  text: string,
  now: number,
): Pick<ChatReply, 'cacheHit' | 'identity'> {
  const cacheHit = Object.keys(headers).find((header) =>
    CACHE_HITS.some(([name, value]) => name.test(header) && value.test(String(headers[header] ?? ''))),
  );
  const id = textOf(body.id).slice(0, 200);
  const dated = typeof body.created === 'number' && Math.abs(body.created * 1000 - now) < YEAR_MS;
  // A short id, such as Ollama's, names a call only together with the second in which it was made.
  const call = UNIQUE_ID.test(id) ? id : id && dated ? `${id} ${String(body.created)}` : undefined;
  return {
    ...(cacheHit && { cacheHit }),
    ...(call && { identity: { id: digest(id), reply: digest(`${call} ${text}`) } }),
  };
}
