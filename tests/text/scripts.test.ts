import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { rouge } from '../../src/query/descriptors/rouge.js';
import { FUNCTIONS } from '../../src/query/functions.js';
import { isKnownLanguage } from '../../src/text/language.js';
import { endsSentence, splitSentences } from '../../src/text/sentences.js';
import { wordCount, words } from '../../src/text/words.js';

describe('words', () => {
  test.each([
    [6, 'We owe $1,250.50 at year-end — sadly.'],
    [6, '我们喜欢音乐。他们喜欢电影。'],
    [4, '收入增长了5%'],
    [4, 'iPhone销量，iPad销量'],
    [4, '私は学生です。'],
    [3, 'コーヒーを飲む'],
    [3, 'ฉันรักแมว'],
    [4, 'राम घर गया।सीता'],
    [3, '매출이 크게 늘었다.'],
    [3, 'ሰላም፡ለዓለም፡ይሁን።'],
    [0, '。、！'],
  ])('%i in %s', (count, text) => expect(wordCount(text)).toBe(count));

  test('a long run without punctuation is split as a short one is', () => {
    expect(words('我们喜欢古典音乐和电影'.repeat(3000))).toEqual(
      Array(3000).fill(words('我们喜欢古典音乐和电影')).flat(),
    );
  });

  test('splitting loses no letter', () => {
    const text = fc.string({ unit: fc.constantFrom(...'收入𠮷のカーกรລကa'), maxLength: 700, size: 'max' });
    fc.assert(
      fc.property(text, (letters) => words(letters).join('') === letters),
      { seed: 1 },
    );
  });

  test('ROUGE compares words, not letters', () => {
    expect(rouge('ฉันรักแมว', 'ฉันรักหมา', { variant: '1', measure: 'recall' })).toBe(2 / 3);
  });
});

describe('sentences', () => {
  test.each([
    [['收入增长了。', '他说：“利润呢？”', '没有！']],
    [['收入增长了!', '利润呢?', '没有。']],
    [['彼は「行く。」と言った。', '本当ですか！？', 'はい｡']],
    [['डॉ. शर्मा घर गए।', 'सीता आई।', 'सब खुश हैं॥']],
    [['هل ارتفعت الأرباح؟', 'نعم، ارتفعت.', 'یہ اچھا ہے۔']],
    [['Αυξήθηκαν τα κέρδη;', 'Ναι.', 'Πόσο\u037e', 'Πολύ.']],
    [['Եկամուտն աճեց։', 'Շահույթը նվազեց:', 'Վերջ։']],
    [['ገቢው ጨመረ።', 'ትርፉ ቀነሰ፧', 'አዎ።']],
    [['შემოსავალი გაიზარდა.', 'მოგება შემცირდა.']],
    [['รายได้ของบริษัทเพิ่มขึ้น 5% ในปีนี้อย่างต่อเนื่อง และกำไรก็เพิ่มขึ้นด้วย', 'ผู้บริหารพอใจกับผลงาน']],
    [['Am 3. Oktober flossen ca. 5 Mio. Euro, z. B. Zinsen.', 'Er sagte: „Gut.“', 'Ende.']],
    [['Selon M. Dupont, « tout va bien. »', 'Vraiment ?', 'Oui.']],
    [['Mr. Lee of Acme Inc. paid $1.5 M.', 'It was late; he left.']],
  ])('%j', (sentences) => {
    const unspaced = /[一-鿿]/.test(sentences[0]);
    expect(splitSentences(sentences.join(unspaced ? '' : ' '))).toEqual(sentences);
    expect(sentences.filter((sentence) => !endsSentence(sentence))).toEqual([]);
  });

  test('expressions count in the same way', () => {
    const count = (name: string) =>
      FUNCTIONS.get(name)!.apply([{ values: ['我们喜欢音乐。他们喜欢电影。'] }]).values[0];
    expect([count('word_count'), count('sentence_count')]).toEqual([6, 2]);
  });
});

test('a language is known only if Node has data for it', () => {
  expect(['fr', 'zh-Hant', 'pt-BR', 'DE-ch'].filter(isKnownLanguage)).toHaveLength(4);
  expect(['', 'french', 'fr_FR', 'jp', 'und'].filter(isKnownLanguage)).toEqual([]);
});
