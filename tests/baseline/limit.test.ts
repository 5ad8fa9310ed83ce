import { expect, test } from 'vitest';
import { run, type RunOptions, showBaseline, testRun } from '../../src/index.js';
import { editConfig } from '../support/cli.js';
import { simulatedProject } from '../support/provider.js';

async function project() {
  const { folder, mood } = await simulatedProject({ count: 16 });
  const place = { cwd: folder, env: {} };
  const night = async (name: string, options: RunOptions = {}) => {
    const { status } = await run({ ...place, name, ...options });
    return [status, ...(await showBaseline(place)).baseline];
  };
  return { place, mood, night };
}

test('an automatic baseline from --limit gives way to the first full run that passes, and to no later one', async () => {
  const { night, mood } = await project();
  expect(await night('five', { limit: 5 })).toEqual(['passed', 'five']);
  expect(await night('eight', { limit: 8 })).toEqual(['passed', 'five']);
  expect(await night('ci', { env: { CI: 'true' } })).toEqual(['inconclusive', 'five']);
  Object.assign(mood, { damage: 1, harshness: 1 });
  expect(await night('ruined')).toEqual(['failed', 'five']);
  Object.assign(mood, { damage: 0, harshness: 0 });
  expect(await night('full')).toEqual(['passed', 'full']);
  expect(await night('next')).toEqual(['passed', 'full']);
});

test('it gives way to a much larger limit, and to a full run that is tested later', async () => {
  const { night, place } = await project();
  await night('older', { test: false });
  await night('three', { limit: 3 });
  expect((await testRun({ ...place, run: 'older' })).became_baseline).toBe(false);
  expect(await night('seven', { limit: 7 })).toEqual(['passed', 'seven']);
  await night('full', { test: false });
  expect(await testRun(place)).toMatchObject({ experiment: 'full', became_baseline: true });
});

test('with half of the documents it still catches a regression, and no other app takes its place', async () => {
  const { night, mood, place } = await project();
  await night('twelve', { limit: 12 });
  editConfig(place.cwd, (config) => (config.apps.other = config.apps.basic));
  expect(await night('other', { app: 'other' })).toEqual(['passed', 'twelve']);
  mood.damage = 1;
  expect(await night('worse', { includeTags: ['Gate'], judgeCheck: 'never' })).toEqual(['failed', 'twelve']);
  mood.damage = 0;
  expect(await night('no gate', { excludeTags: ['Gate'] })).toEqual(['passed', 'twelve']);
  expect(await night('full')).toEqual(['passed', 'full']);
});

test.each([[{ limit: 10, setBaseline: true }], [{ limit: 100 }]])(
  'a baseline from %j stays',
  async (options) => {
    const { night } = await project();
    await night('first', options);
    expect(await night('full')).toEqual(['passed', 'first']);
  },
);
