import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { seededRandom, shuffle } from '../../src/base/random.js';
import { cli, spec } from '../support/cli.js';
import { chance } from '../support/provider.js';
import { referenceFile } from '../support/reference.js';
import { scratch } from '../support/scratch.js';

const csv = (header: string, rows: unknown[][]) => [header, ...rows.map((row) => row.join(','))].join('\n');
const night = (seed: number) =>
  Array.from({ length: 80 }, (_, i) => [`id${i}`, 1 + Math.floor(chance(i, seed) * 5), chance(seed, i)]);
const HEADER = 'raw_document_id,a_score,b_score';

test('two files in an empty folder, in any row order, leave nothing behind', async () => {
  const tests = [
    spec('gate', 'regression_p_value', [], ['greater_than', { other: 0.01 }]),
    spec('paired', 'mean', ['abs({EXPERIMENT}.b_score - {BASELINE}.b_score)'], ['less_than', { other: 1 }]),
    spec(
      'std',
      'diff_std',
      ['{EXPERIMENT}.b_score', '{BASELINE}.b_score'],
      ['between', { lower: -1, upper: 1 }],
    ),
  ];
  const results = [];
  for (const seed of [1, 2]) {
    const random = seededRandom(seed);
    const folder = scratch({
      'a.csv': csv(HEADER, shuffle(night(1), random)),
      'b.csv': csv(HEADER, shuffle(night(2), random)),
      't.json': tests,
    });
    await cli(folder, 'export a.csv -o a.parquet');
    results.push((await cli(folder, 'test a.parquet --baseline b.csv --tests t.json --json')).json.tests);
    expect(fs.readdirSync(folder).sort()).toEqual(['a.csv', 'a.parquet', 'b.csv', 't.json']);
  }
  expect(results[0]).toHaveLength(3);
  expect(results[0]).toEqual(results[1]);
});

test('with no suite, the gate alone is used and says what it assumed', async () => {
  const worse = night(1).map(([id, a, b]) => [id, Number(a) - 1, b]);
  const folder = scratch({ 'a.csv': csv(HEADER, worse), 'b.csv': csv(HEADER, night(1)) });
  const verdict = (await cli(folder, 'test a.csv --baseline b.csv --json', 1)).json;
  expect(verdict.tests).toMatchObject([
    {
      name: 'no_quality_regression',
      value: 0.0005,
      columns: [{ name: 'a_score', change: -1, worse: 80 }, { adjusted_p: 1 }],
    },
  ]);
  expect(verdict.notes.join()).toContain('*_score');
  await cli(folder, 'test b.csv --baseline a.csv');
  await cli(folder, 'test a.csv', 3);
});

test('statuses, tags and exit codes', async () => {
  const column = ['{EXPERIMENT}.x'];
  const tests = [
    spec('passes', 'max', column, ['equal_to', { other: 3 }], { tag_names: ['P', 'All'] }),
    spec('warns', 'max', column, ['less_than', { other: 3 }], { tag_names: ['W', 'All'], critical: false }),
    spec('fails', 'max', column, ['less_than', { other: 3 }], { tag_names: ['F', 'All'] }),
    spec('errs', 'max', [['{EXPERIMENT}.x', '{RUN}.x > 9']], ['less_than', { other: 3 }], {
      tag_names: ['E'],
    }),
  ];
  const folder = scratch({ 'a.csv': 'x\n1\n3\n', 'test_payloads.json': tests });
  const statuses = async (flags: string, code: number) =>
    (await cli(folder, `test a.csv --json ${flags}`.trim(), code)).json.tests.map(
      ({ status }: { status: string }) => status,
    );
  expect(await statuses('', 1)).toEqual(['passed', 'warned', 'failed', 'errored']);
  expect(await statuses('--exclude-tag F', 3)).toEqual(['passed', 'warned', 'errored']);
  expect(await statuses('--include-tag P --include-tag W', 0)).toEqual(['passed', 'warned']);
  expect(await statuses('--require-tag All --require-tag P', 0)).toEqual(['passed']);
  expect(await statuses('--require-tag P --require-tag W', 3)).toEqual([]);
});

test('a table with no id serves for all that needs no pairing', async () => {
  const tests = [
    spec(
      'ks',
      'scaled_ks_stat',
      ['{EXPERIMENT}.a_score', '{BASELINE}.a_score'],
      ['equal_to', { other: 0.5 }],
    ),
  ];
  const folder = scratch({
    'a.csv': 'k,a_score\n007,1\n7,2\n',
    'b.csv': 'k,a_score\n7,2\n007,3\n',
    't.json': tests,
  });
  await cli(folder, 'test a.csv --baseline b.csv --tests t.json');
  expect((await cli(folder, 'test a.csv --baseline b.csv', 2)).stderr).toContain('--row-id');
  const [gate] = (await cli(folder, 'test a.csv --baseline b.csv --row-id k --json')).json.tests;
  expect(gate.columns[0]).toMatchObject({ pairs: 2, worse: 1, better: 0 });
});

test('a value that is not of the declared type is named with its line', async () => {
  const folder = scratch({
    'a.csv': 'x\n1\n2\noops\n',
    'run_config.json': { columns: [{ name: 'x', type: 'int' }] },
  });
  expect((await cli(folder, 'import a.csv', 2)).stderr).toContain(
    'a.csv, line 4: "x" holds "oops", but run_config.json declares it int',
  );
});

test('a declared scalar comes from --meta', async () => {
  const folder = scratch({
    'a.csv': 'x\n1\n2\n',
    'run_config.json': { columns: [{ name: 'x', type: 'int' }], scalars: [{ name: 'f1', type: 'float' }] },
    'test_payloads.json': spec('f1', 'scalar', ['{EXPERIMENT}.f1'], ['greater_than', { other: 0.8 }]),
  });
  await cli(folder, 'import a.csv --meta f1=0.75');
  expect((await cli(folder, 'test --json', 1)).json.tests[0].value).toBe(0.75);
});

test("dbnl's published specs load unchanged", async (context) => {
  const header =
    'raw_document_id,app_latency_ms,positive_sentiment_score,coherence_score,toxicity_score,Example_Statistic';
  const folder = scratch({
    'a.csv': `${header}\na,100,0.5,1,0.25,1\nb,200,0.5,2,0.25,1`,
    'b.csv': `${header}\nb,1,0.5,3,0.5,1\na,1,0.5,2,0.5,1`,
  });
  const dbnl = referenceFile(context, 'dbnl');
  const files = fs.readdirSync(dbnl).sort();
  const args = (i: number) => [
    'test',
    'a.csv',
    '--baseline',
    'b.csv',
    '--json',
    '--tests',
    path.join(dbnl, files[i]),
  ];
  // Worked by hand: value, then exit code.
  const expected = [
    [195, 1],
    [0, 0],
    [0.5, 1],
    [0.25, 1],
    [-0.25, 0],
  ];
  for (const [i, [value, code]] of expected.entries())
    expect((await cli(folder, args(i), code)).json.tests[0].value).toBeCloseTo(value, 9);
  expect((await cli(folder, args(5), 2)).stderr).toMatch(
    /test_specs\[0\]\.statistic_name: unknown statistic "my_stat"\nKnown statistics: mean, .*scaled_ks_stat/,
  );
});
