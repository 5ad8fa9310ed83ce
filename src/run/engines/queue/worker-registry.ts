import type { Redis } from 'ioredis';
import * as z from 'zod';
import { readMessage } from './messages.js';
import { LUA_NOW, PREFIX } from './redis.js';

const KEY = `${PREFIX}:workers`;
/** A worker that has not signed in for this long counts as gone. */
const PRESENT_MS = 5_000;

const SIGN_IN = `${LUA_NOW}
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
redis.call('ZREM', KEYS[1], ARGV[2])
redis.call('ZADD', KEYS[1], now + ${PRESENT_MS}, ARGV[1])
redis.call('PEXPIRE', KEYS[1], ${PRESENT_MS})`;

const PRESENT = `${LUA_NOW}
return redis.call('ZRANGEBYSCORE', KEYS[1], now, '+inf')`;

const countsByQueue = z.record(z.string(), z.int().positive());

const memberSchema = z.object({
  id: z.string(),
  /** The calls that the worker wants to be given at once. */
  slots: countsByQueue,
  /** The present limit of each endpoint on "auto" that is in use. */
  found: countsByQueue.optional(),
});
export type Member = z.infer<typeof memberSchema>;

/** `earlier` is what the same worker said last, which this replaces. */
export async function signIn(redis: Redis, member: Member, earlier = member): Promise<void> {
  await redis.eval(SIGN_IN, 1, KEY, JSON.stringify(member), JSON.stringify(earlier));
}

export async function signOut(redis: Redis, member: Member): Promise<void> {
  await redis.zrem(KEY, JSON.stringify(member));
}

/** The live workers of every project on this Redis. */
export async function presentWorkers(redis: Redis): Promise<Member[]> {
  const members = (await redis.eval(PRESENT, 1, KEY)) as string[];
  return members.flatMap((text) => readMessage(memberSchema, text) ?? []);
}
