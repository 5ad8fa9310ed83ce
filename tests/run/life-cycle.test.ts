import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { checkJudge, run, runTournament, StoppedError } from '../../src/index.js';
import { tryLock } from '../../src/store/lock.js';
import { storeRun } from '../support/baseline.js';
import { cli, spec, start } from '../support/cli.js';
import { simulate, simulatedProject } from '../support/provider.js';

const QUIET = { night: 0, noise: 0, damage: 0, harshness: 0 };
/** Only replies have a price. A summary is assumed to be 150 tokens long, so it is booked at 1; the judge is free. */
const prices = {
  writer: { input_per_million: 0, output_per_million: 1e6 / 150 },
  rater: { input_per_million: 0, output_per_million: 0 },
};

function withoutUsage(setup: Parameters<typeof simulatedProject>[0]) {
  return simulatedProject({
    ...setup,
    intercept(request) {
      const reply = simulate(request, QUIET);
      return { ...reply, body: { ...(reply.body as object), usage: undefined } };
    },
  });
}

test('a run that is resumed keeps the tests that it was given inline', async () => {
  const { folder: cwd } = await withoutUsage({ count: 10, config: { prices } });
  const tests = [spec('impossible', 'mean', ['text_fluency_score'], ['greater_than', { other: 5 }])];
  await expect(run({ cwd, env: {}, tests, maxCost: 3.5 })).rejects.toThrow(StoppedError);
  const { verdict } = await run({ cwd, env: {}, resume: true });
  expect(verdict!.tests.map(({ name, status }) => [name, status])).toEqual([['impossible', 'failed']]);
});

test('the contenders of a tournament share one budget where no usage is reported, after a resume too', async () => {
  const apps = Object.fromEntries(
    ['a', 'b', 'c', 'd'].map((name) => [name, { model: 'writer', prompt: `${name}\n{raw_document}` }]),
  );
  const { folder: cwd, server } = await withoutUsage({ count: 10, config: { prices, apps } });
  const summaries = () => server.requests.filter(({ body }) => body.model === 'writer').length;
  await expect(runTournament({ cwd, env: {}, maxCost: 15.5 })).rejects.toThrow('--max-cost');
  expect(summaries()).toBe(15);
  await expect(runTournament({ cwd, env: {}, maxCost: 25.5, resume: true })).rejects.toThrow('--max-cost');
  expect(summaries()).toBe(25);
  await runTournament({ cwd, env: {}, resume: true });
  expect(summaries()).toBe(40);
});

test('the runs of a judge check share one budget where no usage is reported', async () => {
  // Ten ratings are assumed to be 450 tokens long.
  const rater = { input_per_million: 0, output_per_million: 1e6 / 450 };
  const { folder: cwd, server } = await withoutUsage({ count: 10, config: { prices: { ...prices, rater } } });
  for (const name of ['one', 'two']) await run({ cwd, env: {}, name, test: false });
  server.requests.length = 0;
  await expect(checkJudge({ cwd, env: {}, runs: ['one', 'two'], maxCost: 12.5 })).rejects.toThrow(
    '--max-cost',
  );
  expect(server.requests).toHaveLength(12);
});

test('--set-baseline waits for the lock that prune holds', async () => {
  const { folder } = await simulatedProject({ count: 10 });
  await storeRun(folder, { name: 'first' });
  await storeRun(folder, { name: 'second', test: false }, 'stored');
  const settings = () => fs.readdirSync(path.join(folder, '.sumdrift', 'baselines'));
  const lock = tryLock(path.join(folder, '.sumdrift', 'locks', 'runs'))!;
  const waiting = start(folder, 'test second --set-baseline');
  // Two such commands, one after the other, end while the first is still waiting.
  for (let i = 0; i < 2; i++) await cli(folder, 'test second');
  expect([waiting.child.exitCode, settings().length]).toEqual([null, 1]);
  lock.release();
  expect((await waiting.finished).code).toBe(0);
  expect(settings()).toHaveLength(2);
});
