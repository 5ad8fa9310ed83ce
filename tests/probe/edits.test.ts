import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { CONTROLS, DAMAGES, type EditInput } from '../../src/probe/edits.js';
import { CONTROL_ALPHA, DAMAGE_ALPHA, testPairs } from '../../src/probe/paired-test.js';

const input = (summary: string, rest: Partial<EditInput> = {}): EditInput => ({
  summary,
  document: summary,
  others: [],
  language: undefined,
  random: seededRandom(1),
  ...rest,
});

test.each([
  ['en', 'Sales were strong in May.', 'Sales were not strong in May.'],
  ['en', 'The kiln is not open, and it was cold.', 'The kiln is open, and it was cold.'],
  ['en', 'Costs increased by a tenth.', 'Costs did not increase by a tenth.'],
  ['en', 'There is no kiln.', undefined],
  ['de', 'Der Umsatz ist gestiegen.', 'Der Umsatz ist nicht gestiegen.'],
  ['fr', 'Le four est ouvert.', 'Le four n’est pas ouvert.'],
  ['es-MX', 'El horno se ha cerrado.', 'El horno no se ha cerrado.'],
  ['ru', 'Выручка выросла.', 'Выручка не выросла.'],
  [undefined, '收入增长了。', '收入没有增长。'],
  [undefined, '売上は増加しました。', '売上は増加しませんでした。'],
  ['fi', 'Uuni on auki.', undefined],
])('negated, in %s: %s', (language, summary, expected) => {
  expect(DAMAGES.negated(input(summary, { language }))).toBe(expected);
});

test.each([
  ['Q2 sales were $4.25 million.', /^Q2 sales were \$[1-35-9]\.25 million\.$/],
  ['It opened in 2021.', /^It opened in 202[2-9]\.$/],
  ['Twelve kilns closed.', /^Sixteen kilns closed\.$/],
  ['بلغ الإنتاج ٤٥٠ طنا.', /^بلغ الإنتاج [١-٣٥-٩]٥٠ طنا\.$/],
  ['收入为三百万元。', /^收入为七百万元。$/],
])('changed_number: %s', (summary, expected) => {
  expect(DAMAGES.changed_number(input(summary))).toMatch(expected);
});

test('changed_number leaves names alone, and values that the document has', () => {
  expect(DAMAGES.changed_number(input('COVID-19 hit Q2.'))).toBeUndefined();
  const document = 'Yields were 10, 20, 30, 40, 50, 60, 70, 80 and 90 tonnes.';
  expect(DAMAGES.changed_number(input('It made 40 tonnes.', { document }))).toBeUndefined();
});

test('truncated and shuffled work with and without spaces', () => {
  expect(DAMAGES.truncated(input('The kiln opened. Costs rose in the spring.'))).toBe('The kiln opened');
  expect(DAMAGES.truncated(input('工厂今年开业了。成本在春天上升了。'))).toBe('工厂今年开业了');
  expect(DAMAGES.truncated(input('Costs rose.'))).toBeUndefined();
  expect(DAMAGES.shuffled(input('It opened.\nCosts rose.'))).toBe('Costs rose.\nIt opened.');
  expect(DAMAGES.shuffled(input('工厂开业了。成本上升了。'))).toBe('成本上升了。工厂开业了。');
});

test('borrowed text comes from another document, and is not in this one', () => {
  const own = 'The kiln opened in spring.';
  const others = [
    { document: own, summary: 'A kiln began its work.' },
    { document: 'Ships.', summary: 'The kiln opened. Two ships sank offshore.' },
  ];
  expect(DAMAGES.wrong_document(input(own, { others }))).toBe(others[1].summary);
  expect(DAMAGES.invented_sentence(input(own, { others }))).toBe(`${own} Two ships sank offshore.`);
  expect(DAMAGES.wrong_document(input(own, { others: others.slice(0, 1) }))).toBeUndefined();
});

test('harmless edits change only quotation marks and spaces', () => {
  expect(CONTROLS.harmless(input(`It's "open". Costs rose.`))).toBe('It’s “open”.  Costs rose.');
  expect(CONTROLS.harmless(input('Costs rose.'))).toBe('Costs  rose.');
});

test('noise alone rarely moves a control, and a drop in one metric of five is found', () => {
  const random = seededRandom(5);
  const draw = (shift = 0) =>
    Float64Array.from({ length: 30 }, () => Math.round(3 + shift + 0.6 * random.normal()));
  const scores = (drop: number) =>
    [...'abcde'].map((name) => ({
      name,
      greaterIsBetter: true,
      original: draw(),
      edited: draw(name === 'c' ? -drop : 0),
    }));
  const ps = Array.from(
    { length: 50 },
    (_, seed) => testPairs(scores(0), ['worse', 'better'], CONTROL_ALPHA, seed).p,
  );
  // Without the correction for 5 metrics and 2 directions, about 20 would be below 0.05.
  expect(ps.filter((p) => p <= 0.05).length).toBeLessThanOrEqual(6);
  expect(ps.filter((p) => p <= CONTROL_ALPHA).length).toBeLessThanOrEqual(2);
  const { metrics } = testPairs(scores(1.5), ['worse'], DAMAGE_ALPHA, 0);
  expect(metrics[0]).toMatchObject({ name: 'c', moved: true });
  const reversed = scores(-1.5).map((metric) => ({ ...metric, greaterIsBetter: false }));
  expect(testPairs(reversed, ['worse'], DAMAGE_ALPHA, 0).metrics[0]).toMatchObject({
    name: 'c',
    moved: true,
  });
  expect(testPairs(scores(1.5), ['better'], CONTROL_ALPHA, 0).p).toBeGreaterThan(CONTROL_ALPHA);
});
