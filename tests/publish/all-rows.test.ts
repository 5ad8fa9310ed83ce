import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { DomUtils, parseDocument } from 'htmlparser2';
import { describe, expect, test } from 'vitest';
import { setBaseline } from '../../src/commands/baseline-set.js';
import { importRun } from '../../src/commands/import.js';
import { wordDiff } from '../../src/report/html/all-rows/word-diff.js';
import { type Content, html } from '../../src/report/html/markup.js';
import { runFile } from '../../src/store/runs.js';
import { Store } from '../../src/store/store.js';
import { openTable } from '../../src/table/read.js';
import { buildTable, cellsOf } from '../../src/table/table.js';
import { writeTable } from '../../src/table/write.js';
import { openTab } from '../support/browser.js';
import { editConfig, jsonLines, start } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { serve } from './dashboard.js';
import { HOSTILE } from './support.js';

const MARKUP = `"></option></select></script><b id="mine">${HOSTILE} \u202eمرحبا 要約 ${'long'.repeat(60)}`;

const textsOf = (markup: string, tag: string) =>
  DomUtils.getElementsByTagName(tag, parseDocument(markup)).map((element) => DomUtils.textContent(element));
const ids = (from: number, count: number, step = 1) =>
  Array.from({ length: count }, (_, i) => `d${from + i * step}`);

/**
 * Two imported runs of 45 rows. The score falls by 3 in d30 and by 1 in d7, and rises by 2 in d12. d3 was refused and
 * has none, and the baseline lacks d44. The baseline's rows are in reverse order.
 */
async function twoRuns(hostile = '') {
  const old = Array.from({ length: 45 }, (_, i) => ({
    raw_document_id: `d${i}${i === 30 ? hostile : ''}`,
    status: 'ok',
    status_reason: null as string | null,
    raw_document:
      i === 9 ? `${'Filler. '.repeat(3000)}The cafe\u0301\nclosed (a+b).` : `Document ${i}. ${hostile}`,
    summary_text: `Sales rose 1,250.5 percent. ${hostile}`,
    quality_score: 4 as number | null,
    quality_reason: `It is faithful. ${hostile}`,
    desk: i % 3 === 0 ? `north${hostile}` : 'south',
  }));
  const changes: Record<number, Partial<(typeof old)[number]>> = {
    30: {
      quality_score: 1,
      summary_text: `Sales fell 1,250.6 percent. ${hostile}`,
      quality_reason: 'It invents a fall.',
    },
    7: { quality_score: 3 },
    12: { quality_score: 6 },
    3: { quality_score: null, summary_text: '', status: 'refused', status_reason: 'The model declined.' },
    44: { quality_score: 0 },
  };
  const cwd = scratch({
    'sumdrift.json': {
      documents: 'old.jsonl',
      apps: { basic: { endpoint: 'builtin', model: 'ranked', prompt: 'Summarize: {raw_document}' } },
      segments: ['desk', 'absent'],
    },
    'old.jsonl': jsonLines(old.slice(0, 44).reverse()),
    'new.jsonl': jsonLines(old.map((row, i) => ({ ...row, ...changes[i] }))),
    'plain.csv': 'city,visits\nOslo,7\nLima,3\n',
  });
  const runs: Record<string, string> = {};
  for (const file of ['old.jsonl', 'new.jsonl', 'plain.csv'])
    runs[path.parse(file).name] = (await importRun({ cwd, file })).id;
  await setBaseline({ cwd, runs: ['old'] });
  const server = await serve(cwd);
  const get = (query: string, run = 'new') => server.ask(`/runs/${runs[run]}/rows?${query}`);
  return { ...server, cwd, runs, get };
}

describe('the page of all rows', () => {
  test('sorts, filters, searches and pages, and refuses what it cannot show', async () => {
    const { get, ask, cwd, runs, output } = await twoRuns();
    const selections: Record<string, string[]> = {
      '': ['d30', 'd7', ...ids(0, 3), ...ids(4, 3), ...ids(8, 4), ...ids(13, 8)],
      'page=3': ['d42', 'd43', 'd12', 'd3', 'd44'],
      'sort=rise&page=3': ['d43', 'd7', 'd30', 'd3', 'd44'],
      'sort=highest&page=3': ['d43', 'd7', 'd30', 'd44', 'd3'],
      'sort=stored&page=2&from=alert': ids(20, 20),
      'sort=stored&segment.desk=north&status=&q=': ids(0, 15, 3),
      'status=refused': ['d3'],
      'status=refused&segment.desk=south': [],
      'q=INVENTS': ['d30'],
      'q=invents&in=summary': [],
      'q=invents&segment.desk=south': [],
      'q=declined&in=reasons': ['d3'],
      'q=d4&in=id&sort=lowest': ['d44', 'd4', ...ids(40, 4)],
      [`q=${encodeURIComponent('café closed (a+b)')}`]: ['d9'],
      'q=.*': [],
      'q=%ff%': [],
    };
    for (const [query, expected] of Object.entries(selections)) {
      const { status, body } = await get(query);
      expect([status, textsOf(body, 'h3')], query).toEqual([200, expected]);
    }
    const found = (await get('q=closed')).body;
    expect(textsOf(found, 'mark')).toEqual(['closed']);
    expect(textsOf(found, 'code')).toEqual(['sumdrift rows new --id d9']);
    expect((await get('page=3')).body).toContain('The baseline does not have this row.');

    const refusals = {
      'page=0': '"0" is not a page number',
      'page=1e3': '"1e3" is not a page number',
      'page=4': 'This selection has 3 pages',
      'page=1&page=2': 'more than once',
      'sort=dorp': 'Did you mean "drop"?',
      'by=summary_text': 'Known choices: quality_score.',
      'in=__proto__': 'Known choices: all, id',
      'status=<i>': '"<i>" is no choice for this run',
      'segment.dsk=north': 'Did you mean "segment.desk"?',
      'baseline=../x': `Known choices: ${runs.old}.`,
      [`q=${'a'.repeat(201)}`]: 'at most 200',
    };
    for (const [query, message] of Object.entries(refusals)) {
      const { status, body } = await get(query);
      expect([status, textsOf(body, 'main')[0]], query).toEqual([400, expect.stringContaining(message)]);
    }
    expect((await ask('/runs/new/rows')).status).toBe(404);

    const alone = (await get('', 'old')).body;
    expect(textsOf(alone, 'main')[0]).toContain('old, with no baseline');
    expect(textsOf(alone, 'h3')).toEqual(ids(43, 20, -1));
    expect((await get('sort=drop', 'old')).status).toBe(400);

    const plain = (await get('', 'plain')).body;
    expect(textsOf(plain, 'h3')).toEqual(['row 2', 'row 1']);
    expect(textsOf(plain, 'dd').map((text) => text.trim())).toEqual(['3', 'Lima', '7', 'Oslo']);
    expect(plain).not.toContain('No summary');
    expect(textsOf((await get('q=oslo', 'plain')).body, 'h3')).toEqual(['row 1']);

    fs.rmSync(runFile(new Store(path.join(cwd, '.sumdrift')), runs.old!));
    expect(textsOf((await get('')).body, 'main')[0]).toContain('"old" is no longer in the store');
    expect(output.stderr).toBe('');
  });

  test("keeps to the verdict's baseline and segments, and the run's page links to it", async () => {
    const { ask, cwd, runs } = await twoRuns();
    const id = runs.new;
    await start(cwd, 'test new').finished;
    await setBaseline({ cwd, runs: ['new'] });
    editConfig(cwd, (config) => delete config.segments);
    expect((await ask(`/runs/${id}`)).body).toContain(`href="../runs/${id}/rows">All rows`);
    expect((await ask('/')).body).toContain(`href="./runs/${id}/rows">All rows`);
    const { body } = await ask(`/runs/${id}/rows?segment.desk=north`);
    expect(textsOf(body, 'main')[0]).toContain('new against old');
    expect(textsOf(body, 'h2')).toEqual(['15 of 45 rows']);
    expect(textsOf(body, 'h3')[0]).toBe('d30');
  });

  test('works by keyboard at phone width with no script, and hostile text stays text', async (context) => {
    const { page, expectQuiet, overflow } = await openTab(context, {
      viewport: { width: 360, height: 740 },
      javaScriptEnabled: false,
    });
    const { url, runs } = await twoRuns(MARKUP);
    const visited: string[] = [];
    page.on('framenavigated', (frame) => visited.push(frame.url().replace(/#.*/, '')));
    const tabTo = async (selector: string) => {
      for (let presses = 0; presses < 30; presses++) {
        await page.keyboard.press('Tab');
        if (await page.evaluate(`document.activeElement.matches(${JSON.stringify(selector)})`)) return;
      }
      throw new Error(`the keyboard does not reach ${selector}`);
    };
    const follow = () => Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
    await page.goto(`${url}runs/${runs.new}`);
    await tabTo('[href$="/rows"]');
    await follow();
    const first = page.locator('.entry').first();
    expect(await first.locator('del').allInnerTexts()).toEqual(['rose 1,250.5']);
    expect(await first.locator('ins').allInnerTexts()).toEqual(['fell 1,250.6']);
    expect(await first.locator('.movement').innerText()).toBe('quality_score -3 worse');
    expect(await first.locator('.experiment .reason').innerText()).toBe('It invents a fall.');
    await tabTo('.entry summary');
    await page.keyboard.press('Enter');
    expect(await first.locator('[open] .text').innerText()).toContain(
      'Document 30. "></option></select></script><b id="mine">',
    );
    expect([await overflow(), await page.locator('#mine, img').count()]).toEqual([0, 0]);

    await page.reload();
    await page.getByRole('searchbox').focus();
    await page.keyboard.type('<b id="mine">');
    await follow();
    await tabTo('.pager a');
    await follow();
    expect(await page.locator('.pager b').first().innerText()).toBe('Page 2 of 3');
    expect(await page.getByRole('searchbox').inputValue()).toBe('<b id="mine">');

    await page.getByRole('searchbox').focus();
    await tabTo('[name="segment.desk"]');
    await page.keyboard.press('ArrowDown');
    await tabTo('button');
    await follow();
    expect(await page.innerText('h2')).toBe('15 of 45 rows');
    expect([await overflow(), await page.locator('#mine, img').count()]).toEqual([0, 0]);
    expectQuiet(...new Set(visited));
  });
});

describe('the word diff', () => {
  const markup = (content: Content) => html`<p>${content}</p>`.source;
  const marks = (before: string, after: string) => {
    const { baseline, experiment } = wordDiff(before, after)!;
    return [textsOf(markup(baseline), 'del'), textsOf(markup(experiment), 'ins')];
  };

  test('marks whole words in any script, and no white space', () => {
    expect(marks("Она не won't pay.", "Она да\n won't  pay!")).toEqual([
      ['не', '.'],
      ['да', '!'],
    ]);
    expect(marks('利益が増加した', '利益が減少した')).toEqual([['増加'], ['減少']]);
    expect(wordDiff('a '.repeat(501), 'b '.repeat(501))).toBeUndefined();
  });

  test('loses no text, and leaves the same words unmarked on both sides', () => {
    const text = fc.string({
      unit: fc.constantFrom('a', 'b', ' ', '\n', '1', '.', '<', '&', '要', '😀', '\u0301'),
    });
    fc.assert(
      fc.property(text, text, (before, after) => {
        const sides = Object.values(wordDiff(before, after)!).map(markup);
        expect(sides.map((side) => textsOf(side, 'p')[0])).toEqual([before.trimEnd(), after.trimEnd()]);
        const [old, now] = sides.map((side) => side.replace(/<(del|ins)>[^<]*<\/\1>|\s/g, ''));
        expect(old).toBe(now);
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});

test('a Parquet file decodes the texts of only the rows that are asked for', async () => {
  const file = path.join(scratch(), 'rows.parquet');
  const fields = [{ name: 'text', type: 'string' as const }];
  // Each batch is heavy enough to be a row group of its own.
  const texts = ['a', 'b', 'c', 'd', 'e', 'f'].map((letter) => `é${letter.repeat(2 ** 21)}`);
  await writeTable(
    file,
    fields,
    [0, 2, 4].map((at) => buildTable([{ ...fields[0]!, values: texts.slice(at, at + 2) }])),
  );
  const starts = [];
  for await (const batch of (await openTable(file)).batches(['text'], [5, 0]))
    starts.push(cellsOf(batch, 'text').map((cell) => cell && String(cell).slice(0, 2)));
  expect(starts).toEqual([
    ['éa', null],
    [null, null],
    [null, 'éf'],
  ]);
});
