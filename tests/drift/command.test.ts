import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import type { DriftReport } from '../../src/drift/result.js';
import { detectDrift, type DriftOptions } from '../../src/commands/drift.js';
import { testRun } from '../../src/commands/test.js';
import { openTab } from '../support/browser.js';
import { cli, jsonLines, spec } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const HOUR = 3_600_000;
const START = Date.UTC(2026, 2, 1);
const PROJECT = { documents: 'old.jsonl', apps: { a: { endpoint: 'builtin', model: 'lead' } } };
const TOPICS = [
  'loan bank credit rate debt bond the of and in'.split(' '),
  'storm flood rain wind river coast the of and in'.split(' '),
];

const lines = (length: number, row: (i: number) => object) =>
  jsonLines(Array.from({ length }, (_, i) => row(i)));

/** With `moved`, latency, region and answer drift, and score does not. */
function table(moved: 0 | 1, change: (i: number) => object = () => ({})) {
  const random = seededRandom(moved);
  return lines(120, (i) => ({
    request_id: `r${moved}-${i}`,
    at: new Date(START + i * HOUR).toISOString(),
    latency: ((i * 37) % 120) + 60 * moved,
    score: 1 + (i % 5),
    region: ['eu', 'us', moved ? 'apac' : 'us'][i % 3],
    answer: Array.from({ length: 12 }, () => TOPICS[moved][random.below(10)]).join(' '),
    ...change(i),
  }));
}

const files = (more: Record<string, unknown> = {}) =>
  scratch({ 'old.jsonl': table(0), 'new.jsonl': table(1), ...more });
const drift = (cwd: string, options: DriftOptions = {}) =>
  detectDrift({ cwd, run: 'new.jsonl', baseline: 'old.jsonl', ...options });
const methods = ({ columns }: DriftReport) =>
  columns.map(({ method, threshold }) => `${method} ${threshold}`);
const BOTH = 'drift new.jsonl --baseline old.jsonl';

describe('drift', () => {
  it('compares two files with no project, and leaves out ids and timestamps', async () => {
    const { json } = await cli(files(), `${BOTH} --json`, 1);
    expect(json).toMatchObject({
      drifted: true,
      columns: [
        { name: 'latency', kind: 'numerical', method: 'ks', drifted: true },
        { name: 'score', method: 'chisquare', score: 1, drifted: false },
        { name: 'region', kind: 'categorical', method: 'chisquare', drifted: true },
        { name: 'answer', kind: 'text', method: 'perc_text_content_drift', drifted: true },
      ],
      left_out: [
        { name: 'at', why: 'timestamp' },
        { name: 'request_id', why: 'id' },
      ],
    });
    const { words, rows } = json.columns[3].evidence;
    expect(TOPICS[1].slice(0, 6)).toContain(words.experiment[0]);
    const place = Number(rows.baseline[0].row.replace('row ', ''));
    expect(table(0).split('\n')[place - 1]).toContain(rows.baseline[0].text);
  });

  it('drifts from the share on, and prints the target first within 80 columns', async () => {
    const folder = files();
    await cli(folder, `${BOTH} --drift-share 0.75`, 1);
    const { stdout } = await cli(folder, `${BOTH} --drift-share 0.76 --target score`);
    expect(stdout).toMatch(/drifts at\nno +score \(target\)/);
    expect(stdout).toContain('region: "apac", in 40 rows');
    expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
  });

  it('is inconclusive where the columns that cannot be told would decide', async () => {
    const folder = files({ 'new.jsonl': table(0, () => ({ latency: null, score: 'high' })) });
    const { json } = await cli(folder, `${BOTH} --exclude answer --json`, 3);
    expect(json.drifted).toBeNull();
    expect(json.columns.slice(0, 2)).toMatchObject([
      { score: null, drifted: null, reason: 'the experiment has only missing values' },
      { score: null, drifted: null, reason: 'it is numbers in old.jsonl and text in new.jsonl' },
    ]);
    await cli(folder, `${BOTH} --exclude answer,latency --drift-share 0.7`);
    // A column that lost all its values never passes, whatever the share.
    await cli(folder, `${BOTH} --exclude answer --drift-share 0.7`, 3);
    await cli(folder, `${BOTH} --columns at`, 3);
  });

  it('takes the most specific setting, and a flag over the config', async () => {
    const configured = {
      method: 'psi',
      threshold: 0.3,
      by_column: { score: { method: 'mannw' } },
      exclude: ['answer'],
    };
    const folder = files({ 'sumdrift.json': { ...PROJECT, drift: configured } });
    expect(methods(await drift(folder))).toEqual(['psi 0.3', 'mannw 0.05', 'psi 0.3']);
    const flags = '--method hellinger --categorical-method g-test --column-threshold score=0.2 --json';
    const { json } = await cli(folder, `${BOTH} ${flags}`, 1);
    expect(methods(json)).toEqual(['hellinger 0.1', 'mannw 0.2', 'g_test 0.05']);
  });

  it('uses the drift method of a plugin, in a suite too', async () => {
    const own = { name: 'gap', kinds: ['numerical'], gives: 'distance', threshold: 60 } as const;
    const plugins: DriftOptions['plugins'] = [
      { driftMethods: [{ ...own, compute: (a, b) => a.mean() - b.mean() }] },
    ];
    const settings = { method: 'gap', columns: ['latency', 'score'] };
    const cwd = files();
    expect((await drift(cwd, { plugins, settings })).columns).toMatchObject([
      { method: 'gap', score: 60, drifted: true },
      { method: 'gap', score: 0, drifted: false },
    ]);
    const tests = [
      spec('t', 'drifted_column_count', [], ['less_than', { other: 1 }], {
        statistic_params: settings,
      }) as never,
    ];
    const verdict = await testRun({ cwd, run: 'new.jsonl', baselines: ['old.jsonl'], plugins, tests });
    expect(verdict.tests).toMatchObject([{ status: 'failed', value: 1 }]);
  });

  it('corrects p-values, and leaves distances alone', async () => {
    // 30 of 100 against 45 of 100: z = 2.19, p = 0.028.
    const side = (ones: number) => lines(100, (i) => ({ a: i < ones, b: i < 50, c: i < ones }));
    const folder = scratch({ 'old.jsonl': side(30), 'new.jsonl': side(45) });
    const by_column = { c: { method: 'jensenshannon' } };
    expect((await drift(folder, { settings: { by_column } })).dataset.drifted_columns).toBe(2);
    const { columns, notes } = await drift(folder, { settings: { by_column, correction: 'holm' } });
    expect(columns.map(({ drifted }) => drifted)).toEqual([false, false, true]);
    expect(columns[0].adjusted).toBeCloseTo(0.057, 3);
    expect(notes.join()).toContain('leaves distances');
  });

  it.each([
    ['--method wasserstien', /--method: unknown drift method.*\nDid you mean "wasserstein"/],
    ['--text-method ks', /--text-method: ks is not for text columns/],
    ['--column-method region=ks', /--column-method region: region can be categorical or text/],
    ['--column-threshold score=low', /--column-threshold score: wrong kind of value/],
    ['--exclude latncy', /--exclude: there is no column "latncy"/],
    ['--mmd latency,region', /--mmd: region is of type string/],
    ['--since yesterday', /--since: "yesterday" is no time/],
  ])('refuses %s', async (flags, message) => {
    expect((await cli(files(), `${BOTH} ${flags}`, 2)).stderr).toMatch(message);
  });

  it('points into the config at a setting that came from there', async () => {
    const folder = files({ 'sumdrift.json': { ...PROJECT, drift: { numerical: { method: 'z' } } } });
    await expect(drift(folder)).rejects.toThrow(/sumdrift\.json, .*drift\.numerical\.method/);
  });

  it('pools baselines, and reports data quality', async () => {
    const folder = scratch({
      'a.csv': 'n,tag,same,gone\n1,x,1,1\n2,y,2,1\n',
      'b.csv': 'n,tag,same,gone\n3,x,1,1\n4,z,2,1\n',
      'new.csv': 'n,tag,same,extra\n9,w,1,1\n9,w,1,2\n,z,1,3\n',
    });
    const settings = { by_column: { same: { lower: 2 } } };
    const { rows, columns, quality } = await drift(folder, {
      run: 'new.csv',
      baseline: ['a.csv', 'b.csv'],
      settings,
    });
    expect(rows).toEqual({ experiment: 3, baseline: 4 });
    expect(quality).toMatchObject({
      duplicate_rows: { experiment: 1, baseline: 0 },
      added_columns: ['extra'],
      lost_columns: ['gone'],
    });
    expect(columns).toMatchObject([
      {
        quality: {
          missing: { experiment: 1 },
          out_of_range: { count: 2, lower: 1, upper: 4, notable: true },
        },
      },
      { quality: { new_categories: { count: 1, rows: 2, examples: ['w'] } } },
      {
        quality: { constant: { experiment: true, baseline: false }, out_of_range: { count: 3, given: true } },
      },
      { name: 'gone', drifted: null },
    ]);
  });

  it('finds by MMD a flipped correlation that no column shows', async () => {
    const side = (sign: number) =>
      lines(101, (i) => ({ x: ((i * 37) % 101) - 50, y: 1000 * sign * (((i * 37) % 101) - 50) }));
    const folder = scratch({ 'old.jsonl': side(1), 'new.jsonl': side(-1) });
    const { json } = await cli(folder, `${BOTH} --mmd x,y --json`, 1);
    expect(json).toMatchObject({ drifted: true, dataset: { drifted_columns: 0 }, mmd: { drifted: true } });
  });

  it('lets MMD decide alone where there are only embeddings', async () => {
    const side = (shift: number) => lines(40, (i) => ({ e: [Math.sin(i) + shift, Math.cos(i)] }));
    const folder = scratch({ 'old.jsonl': side(0), 'new.jsonl': side(2) });
    expect((await drift(folder, { settings: { mmd: ['e'] } })).status).toBe('failed');
    expect((await drift(folder, { run: 'old.jsonl', settings: { mmd: ['e'] } })).status).toBe('passed');
  });

  it("holds the latest run against the store's baseline, in drift and in a suite", async () => {
    const none: [string, object] = ['equal_to', { other: 0 }];
    const tests = ['drifted_column_count', 'lost_column_count', 'changed_type_count'].map((name) =>
      spec(name, name, [], none),
    );
    const folder = files({ 'tests.json': tests, 'new.jsonl': table(1, () => ({ score: undefined })) });
    for (const name of ['old', 'new'])
      await cli(folder, `import ${name}.jsonl --name ${name} --row-id request_id`);
    await cli(folder, 'baseline set old');
    const { json } = await cli(folder, 'drift --json', 1);
    expect(json).toMatchObject({ experiment: 'new', baseline: ['old'] });
    expect(json.columns[2].evidence.rows.experiment[0].row).toMatch(/^r1-\d+$/);
    const verdict = await cli(folder, 'test --tests tests.json --json', 1);
    expect(verdict.json.tests).toMatchObject([{ value: 3 }, { value: 1 }, { value: 0 }]);
  });

  it("writes a page in which users' text stays text", async ({ skip }) => {
    const folder = files({ 'new.jsonl': table(1, () => ({ region: '<img src=x>' })) });
    await cli(folder, `${BOTH} --html out/drift.html`, 1);
    const { page, expectQuiet, overflow } = await openTab(
      { skip },
      { viewport: { width: 380, height: 800 } },
    );
    const url = pathToFileURL(`${folder}/out/drift.html`).href;
    await page.goto(url);
    expect(await page.textContent('h1')).toBe('3 of 4 columns drifted');
    expect(await page.textContent('h1 + p')).toBe('latency, region, answer');
    expect(await page.textContent('#quality')).toContain('"<img src=x>"');
    expect(await overflow()).toBe(0);
    expectQuiet(url);
  });
});

describe('a window of a log', () => {
  // Newest first, with ids that repeat. The last day is slow.
  const log = (more: (hour: number) => object = () => ({})) =>
    lines(96, (i) => ({
      raw_document_id: 'same',
      at: new Date(START + (95 - i) * HOUR),
      ms: (i % 12) + (i < 24 ? 50 : 0),
      ...more(95 - i),
    }));
  const cut = (options: DriftOptions, text = log()) =>
    detectDrift({
      cwd: scratch({ 'log.jsonl': text }),
      run: 'log.jsonl',
      now: START + 200 * HOUR,
      ...options,
    });

  it.each([{ since: '24h' }, { since: '2026-03-04' }, { last: 24 }, { last: 24, baseline: 'log.jsonl' }])(
    'holds %j against the rows before it',
    async (options) => {
      expect(await cut(options)).toMatchObject({
        drifted: true,
        rows: { experiment: 24, baseline: 72 },
        window: { from: '2026-03-04T00:00:00.000Z', to: '2026-03-04T23:00:00.000Z' },
      });
    },
  );

  it('ends at --until', async () => {
    expect(await cut({ since: '1d', until: '2026-03-04' })).toMatchObject({
      drifted: false,
      rows: { experiment: 24, baseline: 48 },
    });
  });

  it('does not pass a log that has stalled, or a window with nothing before it', async () => {
    expect((await cut({ since: '24h' })).notes.join()).toContain('With --until now it would be empty');
    expect(await cut({ since: '24h', until: 'now' })).toMatchObject({
      status: 'inconclusive',
      notes: ['No row lies in the window.'],
    });
    expect(await cut({ last: 500 })).toMatchObject({
      status: 'inconclusive',
      notes: ['No row lies before the window.'],
    });
  });

  it('asks which time to go by, and reads seconds since 1970', async () => {
    const text = log((hour) => ({ ended: new Date(START), epoch: START / 1000 + hour * 3600 }));
    await expect(cut({ last: 5 }, text)).rejects.toThrow(/several columns hold times: at, ended/);
    const report = await cut({ since: '2026-03-04', settings: { time_column: 'epoch' } }, text);
    expect(report).toMatchObject({ rows: { experiment: 24 }, columns: [{ name: 'ms' }] });
  });
});
