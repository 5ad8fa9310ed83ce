import { expect, test } from 'vitest';
import type { ProbeResult } from '../../src/probe/result.js';
import { estimateProbe, probeJudge } from '../../src/commands/judge-probe.js';
import { setBaseline } from '../../src/commands/baseline-set.js';
import { readHistory } from '../../src/commands/history.js';
import { initProject } from '../../src/commands/init.js';
import { run } from '../../src/commands/run.js';
import { listStoredRuns } from '../../src/commands/runs.js';
import { completion, type Seen } from '../support/chat-server.js';
import { cli, editConfig, jsonLines, start } from '../support/cli.js';
import { plantOf, ratings, simulatedProject, userText } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

const DAMAGES = ['truncated', 'shuffled', 'changed_number', 'negated', 'invented_sentence', 'wrong_document'];
const PROBE = 'judge probe given.jsonl';
/** 12 summaries, each as it is, with 6 damages and with 2 controls. */
const CALLS = 12 * 9;

const summaryOf = (i: number) => `Output was ${100 + i} tonnes. Crew${i} ran kiln${i}.`;
const rows = Array.from({ length: 12 }, (_, i) => ({
  raw_document_id: `doc-${i}`,
  raw_document: `Plant ${i} made ${100 + i} tonnes of salt, and crew${i} ran kiln${i}.`,
  summary_text: summaryOf(i),
}));
const answer = (request: Seen, score: number) => completion(JSON.stringify(ratings(request, () => score)));

/** Gives 5 to the right summary, however it is spaced or repeated, and 2 to anything else. */
function sound(request: Seen) {
  const text = userText(request).replace(/\s+/g, ' ');
  const right = summaryOf(plantOf(request));
  return answer(request, text.includes(right) && !/Crew|Output/.test(text.replaceAll(right, '')) ? 5 : 2);
}

const project = (
  intercept: NonNullable<Parameters<typeof simulatedProject>[0]>['intercept'],
  given: object[] = rows,
) =>
  simulatedProject({
    intercept,
    files: { 'given.jsonl': jsonLines(given) },
    endpoint: { concurrency: 1 },
    config: { prices: { rater: { input_per_million: 1, output_per_million: 1 } } },
  });
const noticed = ({ damages }: ProbeResult) =>
  Object.fromEntries(damages.map(({ name, noticed }) => [name, noticed]));
const all = (value: boolean | null) => Object.fromEntries(DAMAGES.map((name) => [name, value]));

test('a judge that gives 4 to everything fails on every damage', async () => {
  const { folder } = await project((request) => answer(request, 4));
  const { json } = await cli(folder, `${PROBE} --json`, 1);
  expect(noticed(json)).toEqual(all(false));
  expect(json.controls.map(({ passed }: { passed: boolean }) => passed)).toEqual([true, true]);
  expect(json.advice[0]).toContain('"faithfulness": { "type": "faithfulness" }');
});

test('a sound judge passes, and a probe that is stopped and killed pays for no reply twice', async () => {
  const { folder, server, control } = await project(sound);
  const options = { cwd: folder, run: 'given.jsonl' };
  expect((await estimateProbe(options)).calls).toBe(CALLS);
  await expect(probeJudge({ ...options, maxCost: 0 })).rejects.toThrow(/--max-cost[^]*same judge probe/);
  expect(server.requests).toHaveLength(0);

  const probe = start(folder, PROBE);
  control.intercept = (request) => {
    if (server.requests.length <= 40) return sound(request);
    probe.child.kill('SIGKILL');
    return 'hang';
  };
  await probe.finished;
  control.intercept = sound;
  expect((await cli(folder, `${PROBE} --dry-run`)).stdout).toContain(`Still to make: ${CALLS - 40} calls`);
  const { stdout } = await cli(folder, PROBE);
  expect(stdout).toMatch(/^PASSED {2}the judge noticed 6 of 6 damages\n/);
  expect(stdout).toMatch(/negated +noticed +12 .* -3/);
  // Only the call that was never answered is made again.
  expect(server.requests).toHaveLength(CALLS + 1);
});

test('a judge that rewards length, and minds spaces, fails both controls', async () => {
  const { folder } = await project((request) => {
    const text = userText(request);
    return answer(request, text.split('Output').length > 2 ? 5 : text.includes('tonnes.  Crew') ? 2 : 3);
  });
  const { status, controls } = await probeJudge({
    cwd: folder,
    run: 'given.jsonl',
    skip: DAMAGES.slice(1) as never,
  });
  expect(status).toBe('failed');
  expect(controls).toMatchObject([
    { name: 'harmless', passed: false },
    { name: 'padded', passed: false },
  ]);
});

test('a damage that cannot be made, or that is not scored, is unknown and no pass', async () => {
  const wordy = rows.map((row, i) => ({ ...row, summary_text: `Output was high for crew${i} today.` }));
  const { folder } = await project(
    (request) => (userText(request).includes('was not') ? completion('No.') : answer(request, 4)),
    wordy,
  );
  const skip = ['truncated', 'invented_sentence', 'wrong_document'] as const;
  const { status, damages, advice } = await probeJudge({ cwd: folder, run: 'given.jsonl', skip });
  expect(status).toBe('inconclusive');
  expect(damages).toMatchObject([
    { name: 'shuffled', noticed: null, reason: expect.stringContaining('0 summaries could be edited') },
    { name: 'changed_number', noticed: null },
    { name: 'negated', noticed: null, reason: expect.stringContaining('both versions of 0 of 12') },
  ]);
  expect(advice.join()).toContain('--skip shuffled --skip changed_number');
});

test('bad input is refused before any call', async () => {
  const { folder, server } = await project(sound, rows.slice(0, 9));
  const options = { cwd: folder, run: 'given.jsonl' };
  await expect(probeJudge(options)).rejects.toThrow('it has 9 summaries, and a probe needs 10');
  await expect(probeJudge({ ...options, limit: 5 })).rejects.toThrow('--limit');
  await expect(probeJudge({ ...options, skip: ['typo' as never] })).rejects.toThrow('--skip');
  expect(server.requests).toHaveLength(0);
});

test('the builtin judge notices damage to structure, and the probe is no night', async () => {
  const cwd = scratch();
  initProject({ folder: cwd });
  await run({ cwd, env: {}, name: 'night', seed: 1 });
  const result = await probeJudge({ cwd, env: {} });
  expect(noticed(result)).toMatchObject({ truncated: true, shuffled: true, wrong_document: true });

  expect((await estimateProbe({ cwd })).run).toBe('night');
  expect(await listStoredRuns({ cwd })).toMatchObject({ total: 1, unfinished: [] });
  expect(JSON.stringify(await readHistory({ cwd }))).not.toContain('night-probe');
  await expect(setBaseline({ cwd, runs: ['night-probe'] })).rejects.toThrow('judge probe');
  await expect(probeJudge({ cwd, run: 'night-probe' })).rejects.toThrow('it is a probe');

  editConfig(
    cwd,
    ({ judge }) => (judge.metrics = { facts: { type: 'faithfulness' }, gist: { type: 'coverage' } }),
  );
  await expect(probeJudge({ cwd, env: {} })).rejects.toThrow('are not extracted yet');
  await run({ cwd, env: {}, limit: 20 });
  const { damages, advice } = await probeJudge({ cwd, env: {}, limit: 12 });
  expect(damages.at(-1)!.moved).toEqual(expect.arrayContaining(['facts_score', 'gist_score']));
  expect(advice.join()).not.toContain('faithfulness');
});
