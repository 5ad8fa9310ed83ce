import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readingEase, syllableCount } from '../../src/text/readability.js';
import { words } from '../../src/text/words.js';

describe('words', () => {
  test.each([
    ['We don’t owe $1,250.5 at year-end.', ['we', "don't", 'owe', '1,250.5', 'at', 'year', 'end']],
    ['Que\u0301bec, 2024.', ['québec', '2024']],
    ['收入增长5%。', ['收入', '增长', '5']],
    [' … ', []],
  ])('%s', (text, expected) => expect(words(text)).toEqual(expected));

  test('a foreign word does not change how the others are split', () => {
    fc.assert(
      fc.property(fc.string(), (text) => void expect(words(`${text} é`)).toEqual([...words(text), 'é'])),
    );
  });
});

describe('readability', () => {
  test.each([
    [1, 'the rate rates raised sales strength 2024'],
    [2, 'table prices rated likely paying nation statement'],
    [3, 'annual period company adversely financial'],
    [4, 'material regulation'],
  ])('%i syllables: %s', (count, text) => {
    for (const word of text.split(' ')) expect(syllableCount(word), word).toBe(count);
  });

  test('follows Flesch’s formula', () => {
    // 6 words, 1 sentence, 6 syllables; then 4 words, 2 clauses, 10 syllables.
    expect(readingEase('The cat sat on the mat.')).toBeCloseTo(116.145, 6);
    expect(readingEase('Annual prices; material growth.')).toBeCloseTo(-6.695, 6);
  });

  test('is null without words and finite with them', () => {
    expect(readingEase('?!')).toBeNull();
    fc.assert(fc.property(fc.string({ unit: 'binary' }), (text) => Number.isFinite(readingEase(text) ?? 0)));
  });
});
