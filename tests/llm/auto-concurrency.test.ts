import { describe, expect, it } from 'vitest';
import { endpointSchema } from '../../src/config/endpoint.js';
import { headroom } from '../../src/llm/concurrency/headroom.js';
import { appProject, rows } from '../apps/support.js';
import { completion, startServer } from '../support/chat-server.js';
import { cli, rowsOf } from '../support/cli.js';
import { misscored, simulatedProject } from '../support/provider.js';
import { type Scenario, simulateRun } from './simulation.js';
import { ask, setUp, times } from './support.js';

/** A judge that takes three times as long as the app, and documents of which the slowest take ten times the quickest. */
const VARIED = { latencyMs: [2000, 6000], spread: 0.6 } satisfies Partial<Scenario>;

/** Runs in simulated time, in which every call must be answered. */
async function runs(scenario: Scenario) {
  const results = [await simulateRun(scenario, 11), await simulateRun(scenario, 12)];
  expect(results.map(({ lost }) => lost)).toEqual([0, 0]);
  return results;
}

const settledOn = (notice: string | undefined) => Number(/settled on (\d+) call/.exec(notice!)![1]);

describe('in simulated time', () => {
  it.each<[string, number, Scenario]>([
    ['takes 48', 48, { documents: 1200 }],
    ['takes 48, with Retry-After', 48, { documents: 1200, retryAfterMs: 1000 }],
    ['takes 48, in varied times', 48, { documents: 1200, ...VARIED }],
    ['takes 12, and answers 503 beyond', 12, { documents: 300, status: 503, spread: 0.3 }],
    ['takes 4', 4, { documents: 100 }],
    ['takes 1', 1, { documents: 50, retryAfterMs: 1000 }],
  ])('finds the limit of a server that %s', async (_, slots, scenario) => {
    for (const run of await runs({ ...scenario, slots: () => slots })) {
      expect(run.seconds).toBeLessThan((1.3 * run.workMs) / 1000 / slots);
      expect(run.refusedShare).toBeLessThan(0.1);
      expect(Math.abs(settledOn(run.notice) / slots - 1)).toBeLessThan(0.15);
    }
  });

  it.each([
    [48, 24, 30],
    [24, 48, 25],
  ])('follows a limit that goes from %i to %i after 10 s', async (before, after, idealSeconds) => {
    for (const run of await runs({ documents: 1200, slots: (ms) => (ms < 10_000 ? before : after) })) {
      expect(run.seconds).toBeLessThan(1.3 * idealSeconds);
      expect(run.refusedShare).toBeLessThan(0.1);
      expect(Math.abs(settledOn(run.notice) / after - 1)).toBeLessThan(0.15);
    }
  });

  it.each<[string, number, Scenario]>([
    ['48 slots', 48, { documents: 1200 }],
    ['48 slots and varied times', 48, { documents: 1200, ...VARIED }],
    ['4 slots and varied times', 4, { documents: 600, ...VARIED }],
    ['2 slots and a short timeout', 2, { documents: 100, spread: 0.4, settings: { timeout_seconds: 3 } }],
    ['1 slot and calls of 15 s', 1, { documents: 100, latencyMs: [12_000, 18_000], spread: 0.3 }],
  ])(
    'keeps a queueing server with %s busy, with a short queue and no timeout',
    async (_, slots, scenario) => {
      for (const run of await runs({ ...scenario, slots: () => slots, queues: true })) {
        expect(run.seconds).toBeLessThan((1.3 * run.workMs) / 1000 / slots);
        expect(run.timeouts).toBe(0);
        expect(settledOn(run.notice)).toBeLessThanOrEqual(4 * slots);
      }
    },
  );

  it('recovers where even its first four calls overrun the timeout', async () => {
    for (const run of await runs({
      documents: 50,
      slots: () => 1,
      queues: true,
      latencyMs: [40_000, 40_000],
    })) {
      expect(run.timeouts).toBeLessThan(10);
      expect(settledOn(run.notice)).toBeLessThanOrEqual(2);
    }
  });

  it.each<[string, Partial<Scenario>]>([
    ['times that vary with the document', { spread: 0.8 }],
    ['a server that becomes slower at any load', { drift: (ms) => (ms < 60_000 ? 1 : 3) }],
    ['stray 429s', { strays: 0.05 }],
  ])('does not take %s for a limit', async (_, noise) => {
    const scenario = { documents: 1200, ...VARIED, ...noise };
    const fixed = await runs({ ...scenario, settings: { concurrency: 32 } });
    for (const [i, run] of (await runs({ ...scenario, settings: { max_concurrency: 64 } })).entries()) {
      expect(run.seconds).toBeLessThan(fixed[i]!.seconds);
      expect(run.mostAtOnce).toBeLessThanOrEqual(64 + run.timeouts);
    }
  });

  it('does 30 documents sooner than the default of 8 at once', async () => {
    const scenario = { documents: 30, latencyMs: VARIED.latencyMs };
    const fixed = await simulateRun({ ...scenario, settings: { concurrency: 8 } }, 11);
    expect((await simulateRun(scenario, 11)).seconds).toBeLessThan(fixed.seconds);
    expect(fixed).toMatchObject({ mostAtOnce: 8, notice: undefined });
  });

  it.each(['steady', 'each minute'] as const)(
    'uses a quota whose renewal is %s, and heeds its headers',
    async (renewal) => {
      const scenario = { documents: 1200, ...VARIED };
      const blind = await runs({ ...scenario, quota: { perMinute: 500, renewal } });
      const told = await runs({ ...scenario, quota: { perMinute: 500, renewal, headers: true } });
      for (const run of [...blind, ...told]) expect(run.seconds).toBeLessThan(1.3 * (2400 / 500) * 60);
      for (const [i, run] of told.entries()) expect(run.refused).toBeLessThan(blind[i]!.refused / 2);
    },
  );

  it('names the setting that held it back', async () => {
    const capped = await simulateRun({ documents: 100, settings: { max_concurrency: 10 } }, 11);
    expect(capped.notice).toMatch(/settled on 10 calls at once\. A higher max_concurrency/);
    const slow = await simulateRun({ documents: 20, latencyMs: [60_000, 60_000] }, 11);
    expect(slow.notice).toMatch(/settled on 4 calls at once\. A higher timeout_seconds/);
  });
});

it.each([
  [{}, Infinity],
  [{ 'x-ratelimit-remaining-requests': '7' }, 7],
  [{ 'x-ratelimit-remaining-requests': '7', 'x-ratelimit-limit-requests': '10' }, Infinity],
  [{ 'x-ratelimit-remaining-requests': '7', 'x-ratelimit-remaining-tokens': '3000' }, 3],
  [{ 'anthropic-ratelimit-tokens-remaining': '2000', 'anthropic-ratelimit-tokens-limit': '80000' }, 2],
  [{ 'x-ratelimit-remaining-tokens': '-1', 'x-ratelimit-remaining-requests': '' }, Infinity],
  [{ 'x-ratelimit-remaining-tokens': '0', 'x-ratelimit-limit-tokens': '0' }, Infinity],
])('the headers %j leave room for %d calls of 1,000 tokens', (headers, calls) => {
  expect(headroom(headers, 1000)).toBe(calls);
});

it('refuses a concurrency that is neither a count nor "auto"', () => {
  for (const concurrency of ['fast', '8', 0, 1.5, 1025])
    expect(endpointSchema.safeParse({ base_url: 'http://localhost', concurrency }).success).toBe(false);
});

describe('against a server on loopback', () => {
  it('reads the rate-limit headers of replies', async () => {
    const headers = { 'x-ratelimit-remaining-requests': '2' };
    const { client } = await setUp(() => ({ ...completion('A'), headers }), { concurrency: 'auto' });
    expect(client.capacity).toBe(4);
    await Promise.all(times(6, () => client.complete(ask())));
    expect(client.capacity).toBe(2);
  });

  it('says once what an endpoint settled on', async () => {
    const { folder } = await simulatedProject({ endpoint: { concurrency: 'auto', max_concurrency: 3 } });
    const { stderr } = await cli(folder, 'run --no-test');
    expect(stderr.match(/The concurrency of endpoint main settled on [123] calls? at once/g)).toHaveLength(1);
    expect(misscored(await rowsOf(folder))).toEqual([]);
  });

  it('works for an http app, and for no other app that is code', async () => {
    const headers = { 'x-ratelimit-remaining': '1' };
    const server = await startServer(() => ({ headers, body: { summary_text: 'Short.' } }));
    const folder = appProject({ http: { url: server.url }, concurrency: 'auto' }, rows(10));
    expect((await cli(folder, 'run --no-test')).stderr).toContain('app mine settled on 1 call at once');
    const command = appProject({ command: ['cat'], concurrency: 'auto' }, rows(1));
    expect((await cli(command, 'run', 2)).stderr).toContain('apps.mine.concurrency');
  });
});
