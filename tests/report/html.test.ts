import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import type { Verdict } from '../../src/store/verdict.js';
import { writeReport } from '../../src/commands/report.js';
import { storeRun } from '../support/baseline.js';
import { openTab } from '../support/browser.js';

import { cli, jsonLines, spec } from '../support/cli.js';
import { simulatedProject } from '../support/provider.js';
import { scratch } from '../support/scratch.js';

const PHONE = { viewport: { width: 360, height: 740 } };
const MARKUP = `</script></title><img src=x onerror=alert(1)><b id="mine">"'&amp; ]]> | =1+1 <!-- مرحبا 要約`;

const urlOf = (folder: string, file = 'report.html') => pathToFileURL(path.join(folder, file)).href;
const read = (folder: string, file = 'report.html') => fs.readFileSync(path.join(folder, file), 'utf8');

/** Two files in a folder with no project. Every score falls from 5 to 2. */
function twoFiles(tests: object[], text: string) {
  const rows = (score: number) =>
    jsonLines(
      Array.from({ length: 20 }, (_, i) => ({
        raw_document_id: `${i}${text}`,
        raw_document: text,
        summary_text: text,
        quality_score: score,
        label: `${score}${text}`,
      })),
    );
  return scratch({ 'new.jsonl': rows(2), 'old.jsonl': rows(5), 'tests.json': tests });
}

describe('the report command', () => {
  test('writes the latest verdict or that of a run, and exits 0 on a failure', async () => {
    const { folder, mood } = await simulatedProject();
    expect((await cli(folder, 'report', 2)).stderr).toContain('there is no verdict yet');
    await storeRun(folder, { name: 'first' });
    mood.damage = 1;
    await storeRun(folder, { name: 'second' }, 'failed');
    await storeRun(folder, { name: 'third', test: false }, 'stored');
    expect((await cli(folder, 'report')).stdout).toBe('Wrote report.html\n');
    expect(read(folder)).toContain('<title>FAILED second against first');
    expect(read(folder)).toContain('id="history"');
    expect(read(folder)).not.toContain('>third<');
    expect(read(folder)).toMatch(/## @observablehq\/plot\s+Copyright/);
    expect((await cli(folder, 'report first --html a/b.html --json')).json).toEqual({
      file: path.join(folder, 'a/b.html'),
    });
    expect(read(folder, 'a/b.html')).toContain('<title>PASSED first, with no baseline');
    expect(read(folder, 'a/b.html')).not.toContain('id="history"');
    expect((await cli(folder, 'report third', 2)).stderr).toContain('sumdrift test third');
    expect((await cli(folder, 'report -o a', 2)).stderr).toContain('this is a folder');

    fs.writeFileSync(path.join(folder, '.sumdrift/verdicts/0.json'), '{');
    expect((await cli(folder, 'report')).stderr).toContain('The report has no history');
  });

  test('stays under 1 MB when all 21 tests fail on 400 rows of long text', async () => {
    const { folder, mood } = await simulatedProject({ count: 400 });
    await storeRun(folder);
    mood.damage = 1;
    const verdict: Verdict = (await cli(folder, 'run --json', 1)).json;
    // The longest texts that a verdict keeps, at three bytes a character.
    const long = (length: number) => '要'.repeat(length);
    const side = { run: 'night', summary: long(2000), status: 'ok' };
    const value = {
      column: 'a_score',
      experiment: 1,
      baseline: 5,
      experiment_reason: long(500),
      baseline_reason: long(500),
    };
    const row = {
      id: 'doc',
      document: long(400),
      experiment: side,
      baseline: side,
      values: [value, value, value],
    };
    for (const result of verdict.tests)
      Object.assign(result, { status: 'failed', notable_rows: Array(5).fill(row) });
    expect(verdict.tests).toHaveLength(21);
    const { file } = await writeReport({ cwd: folder, verdict, output: 'report.html' });
    expect(fs.statSync(file).size).toBeLessThan(1_000_000);
    expect(read(folder).match(/class="row"/g)!.length).toBeGreaterThanOrEqual(21);
    expect(read(folder)).toContain('left out to keep the page small');
  });
});

describe('the report in a browser', () => {
  test("the demo's report filters its tests and opens a row, by keyboard too", async (context) => {
    const { page, expectQuiet, overflow } = await openTab(context);
    const folder = scratch();
    const { stdout } = await cli(folder, 'demo .');
    expect(stdout.trimEnd().split('\n').at(-1)).toContain(path.join(folder, 'report.html'));
    const { tests }: Verdict = (
      await cli(folder, 'test day-07 --baseline day-01 --baseline day-02 --baseline day-03 --json', 1)
    ).json;
    await page.goto(urlOf(folder));
    expect(await page.innerText('h1')).toBe('The app got worse');
    expect(await page.innerText('.next')).toContain('sumdrift baseline set day-07');
    expect(await page.locator('#distributions figure > svg').count()).toBe(tests[0].columns!.length);
    expect(await page.locator('#history figure > svg').count()).toBe(11);

    const shown = () => page.locator('.test:visible .title').allInnerTexts();
    const failed = tests.filter(({ status }) => status === 'failed');
    expect(await shown()).toHaveLength(21);
    await page.getByRole('radio', { name: 'all' }).press('ArrowRight');
    expect(await shown()).toEqual(failed.map(({ name }) => name));
    await page.getByLabel('Tag').selectOption({ label: 'Gate' });
    const tagged = failed.filter(({ tags }) => tags.includes('Gate'));
    expect(await shown()).toEqual(tagged.map(({ name }) => name));
    expect(await page.innerText('output')).toBe(`${tagged.length} of 21 shown`);

    await page.locator('.test:visible > summary').first().press('Enter');
    await page.waitForSelector('.test[open] figure > svg');
    await page.locator('.test[open] .row > summary').first().click();
    const [row] = tagged[0].notable_rows!;
    expect(await page.locator('.row[open] .side > .text').allInnerTexts()).toEqual([
      row.baseline!.summary,
      row.experiment.summary,
    ]);
    expect(await page.innerText('.row[open] .experiment')).toContain(row.values[0].experiment_reason);

    const paper = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
    const light = await paper();
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await paper()).not.toBe(light);
    await page.setViewportSize(PHONE.viewport);
    expect(await overflow()).toBe(0);
    expectQuiet(urlOf(folder));
  });

  test("the judge's share and the app's are apart, and can be read with no script", async (context) => {
    const { page, expectQuiet } = await openTab(context, { javaScriptEnabled: false });
    const { folder, mood } = await simulatedProject({ count: 80 });
    await storeRun(folder);
    // The judge takes one point from every score, and the app's summaries lose two more.

    Object.assign(mood, { harshness: 1, damage: 1 });
    await storeRun(folder, {}, 'failed');
    await cli(folder, 'report');
    await page.goto(urlOf(folder));
    expect(await page.innerText('h1')).toBe('The app got worse, and the judge moved');
    const changes = (title: string) =>
      page.locator(`h3:text("${title}") + p + table tr:has-text("text_fluency_score") .change`).innerText();
    expect(await changes("The judge's share")).toBe('-1.00');
    expect(Number(await changes("The app's share"))).toBeLessThan(-1.3);
    expect(await page.locator('.fallback table').first().isVisible()).toBe(true);
    expect(await page.locator('.filters').isVisible()).toBe(false);
    await page.locator('.test > summary').first().click();
    expect(await page.innerText('.test[open]')).toContain('Notable rows');
    expectQuiet(urlOf(folder));
  });

  test("users' text stays text, and long names fit a phone, with no store and no gate", async (context) => {
    const { page, expectQuiet, overflow } = await openTab(context, PHONE);
    const text = `${MARKUP} ${'w'.repeat(150)}`;
    const more = { tag_names: [text], description: text };
    const folder = twoFiles(
      [
        spec(text, 'mean', ['{EXPERIMENT}.quality_score'], ['greater_than', { other: 4 }], more),
        spec(
          'labels',
          'scaled_chi2_stat',
          ['{EXPERIMENT}.label', '{BASELINE}.label'],
          ['less_than', { other: 0.1 }],
        ),
        spec(
          'none',
          'mean',
          [['{EXPERIMENT}.quality_score', '{EXPERIMENT}.quality_score > 9']],
          ['greater_than', { other: 4 }],
        ),
      ],
      text,
    );
    const verdict: Verdict = (
      await cli(folder, 'test new.jsonl --baseline old.jsonl --tests tests.json --json', 1)
    ).json;
    await writeReport({
      cwd: folder,
      verdict: { ...verdict, experiment: text, notes: [text], advice: [`Do: sumdrift ${text}`] },
      output: 'report.html',
    });
    expect(fs.existsSync(path.join(folder, '.sumdrift'))).toBe(false);
    await page.goto(urlOf(folder));
    await page.evaluate('document.querySelectorAll("details").forEach((one) => (one.open = true))');
    await page.waitForSelector('.test:has-text("labels") figure > svg');
    expect(await page.innerText('h1')).toBe('2 tests failed');
    expect(await page.title()).toContain(text);
    for (const place of ['.subject b', '.note', '.test .title', '#worst-row .experiment > .text'])
      expect(await page.locator(place).first().innerText()).toBe(text);
    expect(await page.innerText('.test[data-status="errored"] > summary')).toContain(verdict.tests[2].reason);
    expect(await page.locator('img, #mine').count()).toBe(0);
    expect(await overflow()).toBe(0);
    await page.getByLabel('Tag').selectOption({ index: 1 });
    expect(await page.locator('.test:visible').count()).toBe(1);
    expectQuiet(urlOf(folder));
  });
});
