import { expect, test } from 'vitest';
import { signTest } from '../../src/stats/paired.js';
import { type Side, summaryChanges } from '../../src/verdict/summary-changes.js';

const plain = (i: number) => `Plant${i} made 120 tonnes of salt while its costs rose.`;
const side = (text: string | null, more: Partial<Side> = {}): Side => ({
  text,
  status: 'ok',
  truncated: false,
  ...more,
});

/** Thirty pairs, of which the first `count` differ. */
const pairs = (now: (text: string) => Side, count = 12) =>
  Array.from({ length: 30 }, (_, i) => ({
    id: `doc-${i}`,
    document: `${plain(i)} A kiln opens soon.`,
    before: side(plain(i)),
    now: i < count ? now(plain(i)) : side(plain(i)),
  }));

test.each<[string, (text: string) => Side]>([
  ['cut_off', (text) => side(text, { truncated: true })],
  ['cut_off', (text) => side(text.slice(0, -6), { truncated: null })],
  ['refused', () => side(null, { status: 'refused' })],
  ['empty', () => side(null, { status: 'empty' })],
  ['preamble', (text) => side(`Certainly! ${text}`)],
  ['preamble', (text) => side(`In this report ${text}`)],
  ['other_script', () => side('Завод выпустил сто двадцать тонн соли, а расходы выросли.')],
  ['repetition', (text) => side(`${text} ${text}`)],
  ['markdown', (text) => side(`- ${text}`)],
  ['longer', (text) => side(`${text} A new kiln opens soon beside the old one.`)],
  ['shorter', (text) => side(`${text.split(' ')[0]} made salt.`)],
  ['unsupported_numbers', (text) => side(text.replace('120', '450'))],
])('%s comes first, with its count and an example', (name, now) => {
  expect(summaryChanges(pairs(now))[0]).toMatchObject({
    name,
    count: 12,
    baseline_count: 0,
    of: 30,
    example: { id: 'doc-0' },
  });
});

test('five pairs are within noise (p = 2/32) and six are not (p = 2/64)', () => {
  const listed = (text: string) => side(`- ${text}`);
  expect(summaryChanges(pairs(listed, 5))).toEqual([]);
  expect(summaryChanges(pairs(listed, 6))).toMatchObject([{ adjusted_p: expect.closeTo(2 / 64, 8) }]);
});

test('the sign test gives the binomial tails', () => {
  // 2 * (1 + 10 + 45) / 1024
  expect(signTest(2, 8)).toBeCloseTo(0.109375, 8);
  expect(signTest(3, 3)).toBe(1);
});
