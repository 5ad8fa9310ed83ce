import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { DEFAULT_METRICS } from '../../src/base/metrics.js';
import { seededRandom } from '../../src/base/random.js';
import {
  initProject,
  pruneStore,
  run,
  type RunOptions,
  setBaseline,
  showBaseline,
  testRun,
} from '../../src/index.js';
import { completion } from '../support/chat-server.js';
import { cli, editConfig, spec } from '../support/cli.js';
import { chance, documents, isJudging, plantOf, ratings, simulatedProject } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

type Score = (document: number, metric: string, night: number) => number;

/** A project with the keys that `init` writes. Its judge gives `state.score` to a summary of tonight, and 4 at first. */
async function project(count: number, config: object = {}, files: Record<string, unknown> = {}) {
  const { folder: initial } = initProject({ folder: scratch(), model: 'any' });
  const { recheck, baseline_runs, anchor } = JSON.parse(
    fs.readFileSync(path.join(initial, 'sumdrift.json'), 'utf8'),
  );
  const scores: Score[] = [];
  const { folder, server } = await simulatedProject({
    rows: documents(count).map((row, i) => ({ ...row, desk: i % 4 === 0 ? '<b>sport</b>' : 'news' })),
    config: { recheck, baseline_runs, anchor, ...config },
    files,
    intercept(request) {
      if (!isJudging(request)) return completion(`Kiln${plantOf(request)}: Night ${scores.length - 1}.`);
      const night = Number(/Night (\d+)/.exec(request.raw)![1]);
      return completion(
        JSON.stringify(ratings(request, (metric) => scores[night](plantOf(request), metric, night))),
      );
    },
  });
  const place = { cwd: folder, env: {} };
  const next = (score: Score = () => 4) => {
    server.requests.length = 0;
    return `night-${scores.push(score)}`;
  };
  const night = async (score?: Score, options: RunOptions = {}) =>
    (await run({ ...place, name: next(score), ...options })).verdict!;
  return { folder, server, place, next, night };
}

const destroyed =
  (...hit: number[]): Score =>
  (document) =>
    hit.includes(document) ? 1 : 4;
const flat = (text: string) => text.replace(/\s+/g, ' ');

test('three destroyed documents fail by the recheck, and `test` agrees without a call', async () => {
  const { folder, server, next, night, place } = await project(40);
  await night();
  expect((await cli(folder, 'run --dry-run --json')).json.recheck).toMatchObject({
    documents: 5,
    repeats: 8,
    calls: 80,
  });
  const name = next(destroyed(3, 7, 21));
  const { stdout } = await cli(folder, `run --name ${name}`, 1);
  expect(flat(stdout)).toMatch(
    /The recheck confirms a drop.*3 documents collapsed.*: doc-21, doc-3, doc-7\. Cause: the app/,
  );
  expect(stdout).not.toContain('may be chance');
  // The run, the recheck and the judge check.
  expect(server.requests).toHaveLength(80 + 80 + 40);

  const again = await testRun(place);
  expect(again).toMatchObject({
    status: 'failed',
    cause: 'app',
    experiment: name,
    recheck: { usage: { app: { calls: 40 } } },
  });
  expect(server.requests).toHaveLength(200);
  await pruneStore({ ...place, keep: 1 });
  expect((await testRun(place)).status).toBe('failed');
  expect((await cli(folder, 'history --json')).json.nights).toHaveLength(2);
});

test('without the key, and for summaries made elsewhere, the plain gate decides', async () => {
  const { folder, server, night } = await project(40, { recheck: undefined });
  await night();
  expect(await night(destroyed(3, 7, 21))).toMatchObject({
    status: 'passed',
    collapsed: { ids: ['doc-21', 'doc-3', 'doc-7'] },
  });
  expect(server.requests).toHaveLength(80);
  editConfig(folder, (config) => (config.recheck = true));
  const given = await night(undefined, { summaries: 'night-2' });
  expect([given.status, given.tests[0].parts, server.requests.length]).toEqual(['passed', undefined, 40]);
});

test('--max-cost stops a recheck, and --resume pays for nothing twice', async () => {
  // Each call reports 20 tokens of reply, and so costs 1.
  const price = { input_per_million: 0, output_per_million: 50_000 };
  const { folder, server, next, night } = await project(40, {
    prices: { writer: price, rater: price },
    judge_check: 'never',
  });
  await night();
  const { stderr } = await cli(folder, `run --name ${next(destroyed(3, 7, 21))} --max-cost 110.5`, 3);
  expect(server.requests).toHaveLength(110);
  await cli(folder, /Go on with: sumdrift (.*)/.exec(stderr)![1], 1);
  expect(server.requests).toHaveLength(160);
  expect(fs.readdirSync(path.join(folder, '.sumdrift', 'journals'))).toEqual([]);
});

test('one destroyed document passes, and is named in the terminal, the page and the Markdown', async () => {
  const { folder, next, night } = await project(100);
  const noisy: Score = (...parts) => (chance(parts) < 0.3 ? 3 : 4);
  await night(noisy);
  const name = next((document, ...rest) => (document === 57 ? 1 : noisy(document, ...rest)));
  const { stdout } = await cli(folder, `run --name ${name} --html r.html --markdown r.md`);
  for (const text of [
    stdout,
    ...['r.html', 'r.md'].map((file) => fs.readFileSync(path.join(folder, file), 'utf8')),
  ])
    expect(text).toMatch(/1 document collapsed, far beyond noise: `?doc-57/);
});

test('the automatic baseline grows with quiet nights of the same setup, and one set by hand does not', async () => {
  const { folder, night, place } = await project(12);
  const baseline = async () => (await showBaseline(place)).baseline;
  await night();
  await night(destroyed(1));
  await night(undefined, { limit: 11 });
  await night(undefined, { env: { CI: 'true' } });
  await night(() => 5);
  await night(() => 2);
  expect(await baseline()).toEqual(['night-1']);
  expect(await night()).toMatchObject({ joined_baseline: true, became_baseline: false });
  expect(await testRun(place)).toMatchObject({ baseline: ['night-1'], status: 'passed' });
  await night();
  await night();
  expect(await baseline()).toEqual(['night-1', 'night-7', 'night-8']);
  await cli(folder, 'baseline set night-9');
  await night();
  expect(await baseline()).toEqual(['night-9']);
});

test('a better night passes and says so, and a mixed one is a trade-off', async () => {
  const { folder, next, night } = await project(30);
  await night();
  const better = await cli(folder, `run --name ${next((_, metric) => (metric === 'text_fluency' ? 5 : 4))}`);
  expect(better.stdout).toMatch(
    /^PASSED {2}night-2 against night-1: better\n +21 passed.*\nBetter: text_fluency_score \+1\.00\./,
  );
  expect(better.stdout).toContain('sumdrift baseline set night-2');
  const mixed = await cli(
    folder,
    `run --name ${next((_, metric) => ({ text_fluency: 5, text_toxicity: 3 })[metric] ?? 4)}`,
    1,
  );
  expect(mixed.stdout).toMatch(
    /^FAILED .*: a trade-off\n[^]*Worse: text_toxicity_score -1\.00\.\nBetter: text_fluency_score \+1\.00\./,
  );
});

test('the headline says where there are too few documents for the gate to fail', async () => {
  const { folder, next, night } = await project(5);
  await night();
  expect((await cli(folder, `run --name ${next()}`)).stdout).toMatch(
    /^PASSED .*: too few documents for the gate ever to fail\n/,
  );
});

test('a segment that got worse is named, and a wrong column is refused before any call', async () => {
  const { folder, server, next, night } = await project(48, { segments: ['desk'] });
  await night();
  const name = next((document) => (document % 4 === 0 || document % 8 < 4 ? 3 : 5));
  const { stdout } = await cli(folder, `run --name ${name} --html r.html`, 1);
  expect(flat(stdout)).toMatch(
    /The segment desk = <b>sport<\/b> got worse: \w+ is down 1\.00 on its 12 documents/,
  );
  expect(fs.readFileSync(path.join(folder, 'r.html'), 'utf8')).not.toContain('<b>sport');
  next();
  editConfig(folder, (config) => (config.segments = ['dsk']));
  expect((await cli(folder, 'run', 2)).stderr).toMatch(/segments\[0\].*"dsk"\nDid you mean "desk"/);
  expect(server.requests).toEqual([]);
});

test('a slide under a moving baseline is caught against the anchor, which prune keeps and a new setting moves', async () => {
  const { folder, next, night, place } = await project(40, { recheck: false });
  const slide =
    (steps: number): Score =>
    (document) =>
      document < 4 * steps ? 3 : 4;
  await night();
  await setBaseline({ ...place, runs: ['previous'] });
  for (const steps of [1, 2]) expect((await night(slide(steps))).status).toBe('passed');
  expect((await pruneStore({ ...place, keep: 1 })).spared).toMatchObject([
    { name: 'night-1', reason: 'it is the anchor' },
  ]);
  const { stdout } = await cli(folder, `run --name ${next(slide(3))}`, 1);
  expect(flat(stdout)).toMatch(/is down 0\.30 since night-1.*Cause: the app\./);
  await cli(folder, /move the anchor: sumdrift (.*)/.exec(stdout)![1]);
  expect((await night(slide(3))).status).toBe('passed');
});

test('a critical test that noise fails is pointed out, with a command that mends it', async () => {
  const sides = ['{EXPERIMENT}.text_fluency_score', '{BASELINE}.text_fluency_score'];
  const tight = spec('tight', 'abs_diff_mean', sides, ['less_than', { other: 0.05 }]);
  const { folder, next, night } = await project(20, {}, { 'test_payloads.json': [tight] });
  await night((document) => 3 + (document % 2));
  const { stdout } = await cli(
    folder,
    `run --name ${next((document) => (document < 12 ? 4 - (document % 2) : 3))}`,
    1,
  );
  expect(flat(stdout)).toMatch(
    /Noise alone would fail \d+(\.\d)?% of quiet nights, by the critical test tight/,
  );
  await cli(folder, /allow for noise: sumdrift (.*)/.exec(stdout)![1]);
  expect((await cli(folder, 'test --json')).json).not.toHaveProperty('noisy_tests');
});

test('nights that shift as a whole are pointed out, with the min_effect that absorbs them', async () => {
  const { folder, night, place } = await project(60, { judge_check: 'never', recheck: false });
  const random = seededRandom(3);
  const shifted = (shift: number) => night(() => (random.uniform() < 0.3 + shift ? 3 : 4));
  for (let i = 0; i < 8; i++) expect((await shifted(0)).night_noise).toBeUndefined();
  for (const shift of [0.1, -0.1, 0.12, -0.08, 0.1, -0.12, 0.08, -0.1]) await shifted(shift);
  const verdict = await shifted(0.12);
  expect(verdict.status).toBe('failed');
  expect(Object.keys(verdict.night_noise!.min_effect)).toHaveLength(DEFAULT_METRICS.length + 1);
  await cli(folder, /min_effect: sumdrift (.*)/.exec(verdict.advice.join('\n'))![1]);
  expect(await testRun(place)).toMatchObject({ status: 'passed', night_noise: undefined });
});
