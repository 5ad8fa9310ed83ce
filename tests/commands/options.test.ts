import fs from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { cli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

type Name = Exclude<keyof typeof library, `${string}Error`>;
const NEW_TEST = {
  template: 'statistic',
  column: 'x',
  assertion: { name: 'less_than', params: { other: 1 } },
};
const RUN: [object, string][] = [
  [{ limit: -1 }, '--limit'],
  [{ limit: 1.5 }, '--limit'],
  [{ maxCost: NaN }, '--max-cost'],
  [{ maxCost: '5' }, '--max-cost'],
  [{ maxUnscoredShare: 5 }, '--max-unscored-share'],
  [{ judgeCheck: 'sometimes' }, '--judge-check'],
  [{ summaries: 'a.csv', app: 'basic' }, '--summaries'],
  [{ summaries: 'a.csv', resume: true }, '--summaries'],
  [{ seed: 0.5, junit: 'report.xml' }, '--seed'],
  [{ meta: { build: 12 } }, 'meta'],
  [{ signal: true }, 'signal'],
];

/** For each function, options that it must refuse, and the place that the error names. */
const REFUSED: Record<Name, [object, string][]> = {
  run: RUN,
  estimateRun: RUN,
  testRun: [
    [{ maxUnscoredShare: -0.1, junit: 'report.xml' }, '--max-unscored-share'],
    [{ baselines: 'day-01' }, 'baselines'],
    [{ tests: { name: 'not in a list' } }, 'tests'],
    [{ includeTags: [1] }, 'includeTags'],
  ],
  runTournament: [
    [{ limit: 0 }, '--limit'],
    [{ maxCost: -1 }, '--max-cost'],
    [{ fresh: true, resume: true }, '--fresh'],
  ],
  tryVariant: [
    [{ limit: 0 }, '--limit'],
    [{ prompt: ['a.txt'] }, 'prompt'],
  ],
  extendBaseline: [[{ maxCost: -1 }, '--max-cost']],
  checkJudge: [[{ maxCost: Infinity }, '--max-cost']],
  probeJudge: [[{ limit: 9 }, '--limit']],
  estimateProbe: [[{ skip: ['typo'] }, '--skip']],
  auditJudge: [
    [{}, 'labels'],
    [{ labels: 'a.csv', limit: 0 }, '--limit'],
  ],
  showBaseline: [[{ store: 1 }, 'store']],
  setBaseline: [
    [{ runs: 'latest' }, 'runs'],
    [{ runs: [] }, 'runs'],
  ],
  listStoredRuns: [[{ limit: -1 }, '--limit']],
  readHistory: [[{ limit: 0 }, '--limit']],
  showRun: [[{ decimal: ';' }, '--decimal']],
  compareRuns: [[{ columns: 'a,b' }, 'columns']],
  listRows: [[{ limit: NaN }, '--limit']],
  showRow: [[{ id: 7 }, 'id']],
  detectDrift: [
    [{ last: 0 }, '--last'],
    [{ settings: 'ks' }, 'settings'],
    [{ settings: { drift_share: 2 } }, '--drift-share'],
  ],
  writeReport: [[{}, 'output']],
  serveDashboard: [[{ port: 70_000 }, '--port']],
  listSuite: [[{ requireTags: 'nightly' }, 'requireTags']],
  addTest: [
    [{ ...NEW_TEST, template: 'other' }, 'template'],
    [{ ...NEW_TEST, assertion: undefined }, 'assertion'],
  ],
  generateSuite: [[{ falseAlarmRate: 0.6 }, '--false-alarm-rate']],
  recalibrateSuite: [
    [{ should: 'maybe' }, '--should'],
    [{ should: 'pass', margin: 2 }, '--margin'],
  ],
  estimatePower: [
    [{ drop: 0.1, like: 'a.csv' }, '--like'],
    [{ documents: 1e9 }, '--documents'],
    [{ baselineRuns: 0 }, '--baseline-runs'],
  ],
  importRun: [[{}, 'file']],
  exportRun: [[{ run: 'latest' }, 'output']],
  mergeShards: [[{}, 'runs']],
  pushStore: [[{ timeout: 0 }, '--timeout']],
  pullStore: [[{ baseline: 'yes' }, 'baseline']],
  pruneStore: [[{ keep: 0 }, '--keep']],
  startWorker: [[{ concurrency: 1025 }, '--concurrency']],
  initProject: [
    [{ force: 'yes' }, 'force'],
    [{ documents: 'a.csv' }, 'documents'],
  ],
  createProject: [
    [{ documents: 7 }, 'documents'],
    [{ command: 'cat', url: 'http://localhost' }, '--command'],
    [{ textColumn: 'Body' }, '--text-column'],
  ],
  doctor: [[{ app: 7 }, 'app']],
  playDemo: [[{ step: 'print' }, 'step']],
};
const NAMES = Object.keys(library).filter((name) => !name.endsWith('Error')) as Name[];

/** Only `initProject` may throw at once: every other function must reject. */
function errorOf(name: Name, options: unknown): Promise<library.InputError> {
  const call = () => (library[name] as (options: unknown) => Promise<never>)(options);
  return (name === 'initProject' ? Promise.resolve().then(call) : call()).catch((error) => error);
}

test.for(NAMES)('%s refuses bad options before it writes anything', async (name) => {
  const cwd = scratch();
  for (const [options, place] of REFUSED[name]) {
    const error = await errorOf(name, { cwd, folder: cwd, env: {}, ...options });
    expect(error, JSON.stringify(options)).toBeInstanceOf(library.InputError);
    expect(error.detail.place, error.message).toBe(place);
  }
  expect((await errorOf(name, null)).message).toMatch(/^options: the value is not an object/);
  expect(fs.readdirSync(cwd)).toEqual([]);
});

test('unknown keys, undefined, frozen arrays, process.env and a switch that is off are accepted', async () => {
  const cwd = scratch({ 'a.csv': 'raw_document_id,x\na,1\nb,2\n' });
  const rowId = ['raw_document_id'];
  const options = {
    cwd,
    env: process.env,
    run: 'a.csv',
    rowId,
    columns: Object.freeze(['x']),
    sort: undefined,
    other: 1,
  };
  expect((await library.listRows({ ...options, limit: Infinity })).rows).toHaveLength(2);
  expect(Object.isFrozen(rowId)).toBe(false);
  await expect(library.run({ cwd, summaries: 'a.csv', resume: false })).rejects.toThrow('no sumdrift.json');
});

test.for([
  ['run --max-cost -1', '--max-cost: -1 is not a number of 0 or more\nCorrect the option "maxCost".'],
  ['run --max-cost lots', 'Write a number.'],
  ['run --dry-run --summaries a.csv --resume', '--summaries: it cannot be used with --resume'],
  [
    'suite add statistic --column x --statistic percentile --percentage 10 --below 1',
    'percentage: 10 is out of range',
  ],
])('"%s" is exit 2', async ([args, message]) => {
  expect((await cli(scratch(), args, 2)).stderr).toContain(message);
});
