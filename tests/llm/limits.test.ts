import { getEventListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { FixedLimit, type Outcome } from '../../src/llm/concurrency/limit.js';
import { localPacer } from '../../src/llm/pacing.js';
import { Slots } from '../../src/llm/slots.js';
import { systemClock } from '../../src/llm/waiting.js';
import { completion, failure } from '../support/chat-server.js';
import { ask, gate, inTurn, setUp, stopOf, times } from './support.js';

describe('concurrency', () => {
  it('caps the requests on the wire, and is reached', async () => {
    const { opened, open } = gate();
    const { client, server } = await setUp(() => opened.then(() => completion('A')), { concurrency: 5 });
    const calls = Promise.all(times(40, () => client.complete(ask())));
    await expect.poll(() => server.inFlight).toBe(5);
    open();
    await calls;
    expect(server.mostInFlight).toBe(5);
  });

  it('is not held by a backoff', async () => {
    const { client } = await setUp(
      inTurn(failure(500, 'oops')),
      { concurrency: 1, backoff_ms: 60_000 },
      { clock: systemClock },
    );
    const waiting = stopOf(client.complete(ask()));
    expect((await client.complete(ask())).outcome).toBe('ok');
    await client.close();
    expect((await waiting).problem).toContain('closed');
  });

  it('lets the caller deal with a result before the next request is made', async () => {
    const events: string[] = [];
    const pacer = { reserve: () => events.push('send') * 0, correct() {} };
    const { client } = await setUp(() => completion('A'), { concurrency: 1 }, { pacer });
    await Promise.all(
      times(3, async () => {
        await client.complete(ask());
        for (let hop = 0; hop < 50; hop++) await Promise.resolve();
        events.push('store');
      }),
    );
    expect(events.join(' ')).toBe('send store send store send store');
  });

  it('falls on rate limits, and comes back', async () => {
    let held = gate();
    const { client, server } = await setUp(
      ({ index }) =>
        index < 4
          ? failure(429, 'Slow down.')
          : index === 4
            ? completion('A')
            : held.opened.then(() => completion('A')),
      { concurrency: 8 },
    );
    await client.complete(ask());
    const first = Promise.all(times(30, () => client.complete(ask())));
    // 8 * 0.75^4 + 0.25 = 2.78
    await expect.poll(() => server.inFlight).toBe(2);
    held.open();
    await first;
    held = gate();
    const second = Promise.all(times(30, () => client.complete(ask())));
    await expect.poll(() => server.inFlight).toBe(8);
    held.open();
    await second;
  });

  it('stays above 80% on average when one request in twenty is limited at random', async () => {
    const limit = new FixedLimit(32);
    const slots = new Slots(limit);
    const random = seededRandom(2);
    const inFlight: ((outcome: Outcome) => void)[] = [];
    for (let index = 0; index < 4000; index++)
      void slots.take(false, []).then(() => inFlight.push(limit.sent()));
    let total = 0;
    for (let index = 0; index < 3000; index++) {
      await nextTurn();
      total += inFlight.length;
      inFlight.shift()!({ kind: random.uniform() < 0.05 ? 'rate_limit' : 'reply' } as Outcome);
      slots.release();
    }
    expect(total / 3000).toBeGreaterThan(0.8 * 32);
  });
});

describe('pacing', () => {
  it('spreads requests over the minute', async () => {
    const { client, waits } = await setUp(() => completion('A'), { requests_per_minute: 30 });
    await Promise.all(times(4, () => client.complete(ask())));
    expect(waits).toEqual([2000, 4000, 6000]);
  });

  it('goes by the tokens that were really used', async () => {
    const { client, waits } = await setUp(() => completion('A'), { tokens_per_minute: 6000 });
    await client.complete(ask('a', { max_tokens: 1000 }));
    await client.complete(ask());
    expect(waits).toEqual([1200]);
  });

  it('follows the tighter limit, and saves nothing up while idle', () => {
    let now = 0;
    const pacer = localPacer({ requests_per_minute: 60, tokens_per_minute: 600 }, { now: () => now })!;
    expect([pacer.reserve(50), pacer.reserve(1), pacer.reserve(1)]).toEqual([0, 5000, 6000]);
    now = 600_000;
    expect([pacer.reserve(1), pacer.reserve(1)]).toEqual([0, 1000]);
  });

  it('can be passed in, books every attempt, and loses no reply to a failed correction', async () => {
    const pacer = { reserve: vi.fn(async () => 7), correct: vi.fn(() => Promise.reject(new Error('gone'))) };
    const { client, waits } = await setUp(inTurn(failure(500, 'oops')), {}, { pacer });
    expect((await client.complete(ask('12345678', { max_tokens: 10 }))).outcome).toBe('ok');
    expect([pacer.reserve.mock.calls, pacer.correct.mock.calls, waits]).toEqual([
      [[12], [12]],
      [[108]],
      [7, 500, 7],
    ]);
  });
});

describe('signals', () => {
  const reason = new Error('interrupted');

  it('drain rejects the calls that wait, and lets a request finish', async () => {
    const { opened, open } = gate();
    const { client, server } = await setUp(
      ({ index }) => (index === 0 ? failure(500, 'oops') : opened.then(() => completion('A'))),
      { concurrency: 1, backoff_ms: 60_000 },
      { clock: systemClock },
    );
    const drain = new AbortController();
    const calls = Promise.allSettled(times(50, () => client.complete(ask(), { drain: drain.signal })));
    await expect.poll(() => server.requests.length).toBe(2);
    expect(getEventListeners(drain.signal, 'abort')).toHaveLength(1);
    drain.abort(reason);
    open();
    expect(await calls).toMatchObject(
      times(50, (index) => (index === 1 ? { value: { text: 'A' } } : { reason })),
    );
    await expect(client.complete(ask(), { drain: drain.signal })).rejects.toBe(reason);
    expect(server.requests).toHaveLength(2);
  });

  it('abort drops requests on the wire, and frees their slots', async () => {
    const { client, server } = await setUp(inTurn(...times(16, () => 'hang' as const)), { concurrency: 16 });
    const abort = new AbortController();
    const calls = Promise.allSettled(times(20, () => client.complete(ask(), { abort: abort.signal })));
    await expect.poll(() => server.requests.length).toBe(16);
    expect(getEventListeners(abort.signal, 'abort')).toHaveLength(1);
    abort.abort(reason);
    for (const call of await calls) expect(call.status === 'rejected' && call.reason).toBe(reason);
    expect((await client.complete(ask())).outcome).toBe('ok');
  });

  it('closing drops requests on the wire', async () => {
    const { client, server } = await setUp(() => 'hang');
    const call = stopOf(client.complete(ask()));
    await expect.poll(() => server.requests.length).toBe(1);
    await client.close();
    expect((await call).problem).toContain('closed');
  });
});
