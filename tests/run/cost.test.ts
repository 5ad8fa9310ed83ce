import fs from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startWorker } from '../../src/commands/worker.js';
import { run } from '../../src/index.js';
import { batchProject } from '../support/batch-server.js';
import { completion, failure } from '../support/chat-server.js';
import { plantOf, simulatedProject } from '../support/provider.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { referenceFile } from '../support/reference.js';
import { scratch } from '../support/scratch.js';

const judge = { endpoint: 'builtin' };
const quiet = { env: {}, test: false };
/** A token in costs 0.001, and a token out 0.004. */
const writer = { input_per_million: 1000, output_per_million: 4000 };
const withUsage = (usage: object | undefined) => completion('Salt was made.', { top: { usage } });

async function usageOf(usage: (plant: number) => object, prices: object) {
  const { folder } = await simulatedProject({
    count: 4,
    config: { judge, prices },
    intercept: (request) => withUsage(usage(plantOf(request))),
  });
  return (await run({ cwd: folder, ...quiet })).run.usage!;
}

test('cached input has its own price, where one is given', async () => {
  const usage = () => ({
    prompt_tokens: 1000,
    completion_tokens: 10,
    prompt_tokens_details: { cached_tokens: 800 },
  });
  const cheap = await usageOf(usage, { writer: { ...writer, cached_input_per_million: 100 } });
  expect(cheap.cost).toBeCloseTo(4 * (0.2 + 0.08 + 0.04), 9);
  expect([cheap.app.cached_tokens, cheap.estimated_cost]).toEqual([3200, undefined]);
  expect((await usageOf(usage, { writer })).cost).toBeCloseTo(4 * 1.04, 9);
});

test('a reported cost counts where there is no price, and every reply has one', async () => {
  const tokens = { prompt_tokens: 100, completion_tokens: 10 };
  expect((await usageOf(() => ({ ...tokens, cost: 0.25 }), {})).cost).toBe(1);
  expect((await usageOf((plant) => ({ ...tokens, cost: plant ? 0.25 : undefined }), {})).cost).toBeNull();
  const priced = await usageOf(() => ({ ...tokens, cost: 0.25 }), { writer });
  expect([priced.cost, priced.estimated_cost]).toEqual([expect.closeTo(0.56, 9), 1]);
});

type Engine = 'direct' | 'batch' | 'queue';
const AT_ONCE = 3;

/** A project on one engine. `spend` runs it into its limit, and gives what the server billed. */
async function metered(engine: Engine, app: object = {}, price: object = writer) {
  const project = await batchProject({
    count: 60,
    app,
    endpoint: { concurrency: AT_ONCE, max_attempts: 1 },
    config: { judge, prices: { writer: price } },
  });
  const cwd = project.folder;
  let queue: string | undefined;
  if (engine === 'queue') {
    const redis = await startRedis(scratch({}));
    queue = redis.url;
    const worker = await startWorker({ cwd, queue, env: {} });
    onTestFinished(() => worker.stop().then(() => redis.kill()));
  }
  return async (maxCost: number, reply: (call: number) => [answer: { body: unknown }, cost: number]) => {
    let [calls, billed] = [0, 0];
    const answer = () => {
      const [given, cost] = reply(calls++);
      billed += cost;
      return given;
    };
    if (engine === 'batch') project.hooks.line = answer;
    else project.hooks.http = answer;
    await expect(run({ cwd, ...quiet, maxCost, queue, batch: engine === 'batch' })).rejects.toThrow(
      '--max-cost',
    );
    return engine === 'batch' ? billed / 2 : billed;
  };
}

/** 35 tokens in, and reasoning that is in the total alone. */
const reasoning = (output: number): [{ body: unknown }, number] => [
  withUsage({ prompt_tokens: 35, completion_tokens: 12, total_tokens: 35 + output }),
  0.035 + output * 0.004,
];

describe.each<Engine>(hasRedis ? ['direct', 'batch', 'queue'] : ['direct', 'batch'])(
  '--max-cost, %s',
  (engine) => {
    test.each([{}, { max_tokens: 4000 }, { extra_body: { max_completion_tokens: 4000 } }])(
      'holds from the first call where a model reasons at length, with %j',
      async (app) => {
        const spend = await metered(engine, app);
        const billed = await spend(50, () => reasoning(4000));
        expect(billed).toBeLessThanOrEqual(50);
        expect(billed).toBeGreaterThan(50 - 16.035);
      },
    );

    test.skipIf(engine === 'batch')('counts a request that a gateway gave up on', async () => {
      const spend = await metered(engine, { max_tokens: 1000 }, { ...writer, input_per_million: 0 });
      // Three fit at their cap. A fourth goes alone, as no reply has shown that it will cost as much.
      expect(await spend(13, () => [failure(504, 'Gateway timeout.'), 4])).toBe(16);
    });

    test('holds for each shape of usage in the recorded replies', async (context) => {
      const lines = fs
        .readFileSync(referenceFile(context, 'recorded-replies.jsonl'), 'utf8')
        .trim()
        .split('\n');
      const usages = lines.map((line) => JSON.parse(line).body.usage).filter(Boolean);
      const costs = (usage: (typeof usages)[number]) => ({
        // At 0.1 and 0.4 a million. No recorded total is below the sum of its parts.
        priced: (usage.prompt_tokens * 0.1 + (usage.total_tokens - usage.prompt_tokens) * 0.4) / 1e6,
        reported: (usage.cost ?? 0) + (usage.is_byok ? usage.cost_details.upstream_inference_cost : 0),
      });
      const shapeOf = (usage: (typeof usages)[number]) =>
        `${Object.keys(usage)} ${usage.is_byok} ${usage.total_tokens > usage.prompt_tokens + usage.completion_tokens}`;
      const shapes = new Map(usages.map((usage) => [shapeOf(usage), usage]));
      expect(shapes.size).toBeGreaterThan(10);
      const spend = await metered(engine, {}, { input_per_million: 0.1, output_per_million: 0.4 });
      for (const usage of shapes.values()) {
        const cost = Math.max(...Object.values(costs(usage)));
        // Above the guess at a first call, or none would be sent.
        const limit = Math.max(2.5 * cost, 70e-6);
        const billed = await spend(limit, () => [withUsage(usage), cost]);
        expect(billed, shapeOf(usage)).toBeGreaterThan(0);
        expect(billed, shapeOf(usage)).toBeLessThanOrEqual(limit);
      }
    }, 120_000);
  },
);

test('where replies suddenly get long, only the calls in flight pass the limit', async () => {
  const spend = await metered('direct');
  const billed = await spend(10, (call) => reasoning(call < 20 ? 12 : 4000));
  expect(billed).toBeGreaterThan(10);
  expect(billed).toBeLessThanOrEqual(10 + AT_ONCE * 16.035);
});

test('a batch with a token cap stays within the limit even then', async () => {
  const spend = await metered('batch', { max_tokens: 4000 });
  expect(await spend(50, (call) => reasoning(call < 20 ? 12 : 4000))).toBeLessThanOrEqual(50);
});

test.each(['hang', failure(504, 'Gateway timeout.')] as const)(
  'an abandoned request is booked at its cap (%#)',
  async (answer) => {
    const { folder: cwd, server } = await simulatedProject({
      count: 5,
      app: { max_tokens: 1000 },
      endpoint: { timeout_seconds: answer === 'hang' ? 0.05 : 60, max_attempts: 1 },
      config: { judge, prices: { writer: { input_per_million: 0, output_per_million: 1000 } } },
      intercept: () => answer,
    });
    await expect(run({ cwd, ...quiet, maxCost: 3.1 })).rejects.toThrow('of which 0.1 is left');
    expect(server.requests.length).toBeLessThanOrEqual(3);
    const { usage } = (await run({ cwd, ...quiet, resume: true })).run;
    expect([usage!.cost, usage!.estimated_cost]).toEqual([0, 3 + 5]);
  },
);
