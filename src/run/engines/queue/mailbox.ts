import type { Redis } from 'ioredis';
import type { Answer } from './messages.js';
import { PREFIX } from './redis.js';

/** How long an unfinished run's results wait for a resume. */
const KEEP_SECONDS = 7 * 86_400;
/** How long an answer that nobody asked for waits: after a loss of data, the coordinator is about to ask again. */
const UNASKED_SECONDS = 120;

const ASK = `
redis.call('HSET', KEYS[1], 'turn', ARGV[1])
redis.call('EXPIRE', KEYS[1], ${KEEP_SECONDS})
local answers = {}
for i = 2, #ARGV do
  redis.call('HSETNX', KEYS[1], ARGV[i], '')
  answers[i - 1] = redis.call('HGET', KEYS[1], ARGV[i])
end
return answers`;

const ANSWER = `
local held = redis.call('HGET', KEYS[1], ARGV[1])
if held and held ~= '' then return end
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
if ARGV[3] ~= '' then redis.call('HSET', KEYS[1], 'stopped', ARGV[3]) end
if redis.call('TTL', KEYS[1]) < 0 then redis.call('EXPIRE', KEYS[1], ${UNASKED_SECONDS}) end
redis.call('PUBLISH', KEYS[1], ARGV[1] .. ' ' .. ARGV[2])`;

const STOP = `
if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('HSET', KEYS[1], 'stopped', ARGV[1]) end`;

const TIDY = `
local marks = redis.call('HEXISTS', KEYS[1], 'turn') + redis.call('HEXISTS', KEYS[1], 'stopped')
if redis.call('HLEN', KEYS[1]) == marks then redis.call('DEL', KEYS[1]) end`;

/**
 * One run's open calls, as a hash: a call's field is empty while it is wanted, then holds its answer until that is
 * journalled. BullMQ may hand a job out twice, and drops the result of a worker that has lost its lock; so this
 * hash, and not the job, says whether a call is still to be paid for.
 *
 * A turn is one coordinator's time with the run. A stop ends only that turn, so a resume starts clean.
 */
export class Mailbox {
  /** Also the channel on which each answer is announced, as the call's id, a space and the answer. */
  readonly key: string;

  constructor(
    private readonly redis: Redis,
    run: string,
  ) {
    this.key = `${PREFIX}:run:${run}`;
  }

  /** Marks calls as wanted. Gives for each its answer, or an empty text where there is none yet. */
  async ask(turn: string, calls: readonly string[]): Promise<string[]> {
    return (await this.redis.call('EVAL', [ASK, 1, this.key, turn, ...calls])) as string[];
  }

  /** The turn that wants this call; undefined if none does. */
  async wantedBy(call: string): Promise<{ turn: string; stopped: boolean } | undefined> {
    const [held, turn, stopped] = await this.redis.hmget(this.key, call, 'turn', 'stopped');
    return held === '' && turn ? { turn, stopped: stopped === turn } : undefined;
  }

  /** The first answer stands. A fault stops its turn at once, even if the coordinator is not there to hear it. */
  async answer(call: string, answer: Answer): Promise<void> {
    const stopped = answer.kind === 'fault' ? answer.turn : '';
    await this.redis.eval(ANSWER, 1, this.key, call, JSON.stringify(answer), stopped);
  }

  async stop(turn: string): Promise<void> {
    await this.redis.eval(STOP, 1, this.key, turn);
  }

  async isStopped(turn: string): Promise<boolean> {
    return (await this.redis.hget(this.key, 'stopped')) === turn;
  }

  async forget(calls: readonly string[]): Promise<void> {
    if (calls.length > 0) await this.redis.call('HDEL', [this.key, ...calls]);
  }

  async remove(): Promise<void> {
    await this.redis.del(this.key);
  }

  async removeIfEmpty(): Promise<void> {
    await this.redis.eval(TIDY, 1, this.key);
  }
}
