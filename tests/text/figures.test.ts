import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readFigures } from '../../src/text/figures/read.js';
import { hasAllNumbers, unsupportedShare } from '../../src/text/figures/support.js';
import { readLines } from '../support/cli.js';
import { referenceFile } from '../support/reference.js';

const valuesIn = (text: string, language?: string) => readFigures(text, language).map(({ value }) => value);

test.for<[string, string, number[]]>([
  ['fr', '7,25 % de 1 400 000, soit 1,4 million', [7.25, 1.4e6, 1.4e6]],
  ['fr', '1\u202f400\u202f000,5 ; 2,5 milliards ; 3 M€ ; 1,2 Md€ ; 4 m', [1400000.5, 2.5e9, 3e6, 1.2e9, 4]],
  ['fr', 'en 2023 150 magasins, de 2 à 3 millions', [2023, 150, 2e6, 3e6]],
  ['fr', 'quatre-vingt-douze, soixante et onze, deux cent cinquante mille', [92, 71, 250_000]],
  ['de', '1.400.000,50 €, 1,4 Mio. €, 2 Mrd. und 3 Billionen', [1400000.5, 1.4e6, 2e9, 3e12]],
  ['de', 'eine Billion am 31.12.2024, fünfundzwanzig, 1.5', [1e12, 31, 12, 2024, 25, 1.5]],
  ['de-CH', "CHF 1'400'000.50 oder 1’400", [1400000.5, 1400]],
  ['es', '2 mil millones, 1.400 millones, 3 billones, treinta y dos', [2e9, 1.4e9, 3e12, 32]],
  ['es-MX', '1,400.5', [1400.5]],
  ['pt-BR', 'R$ 1,5 bilhão e 3 mil', [1.5e9, 3000]],
  ['it', 'ventotto e 2 miliardi', [28, 2e9]],
  ['ru', '1,4 млн и 5 миллиардам', [1.4e6, 5e9]],
  ['tr', '%7,25 ve 3 milyar', [7.25, 3e9]],
  ['en-IN', '14,00,000 or 14 lakh or 1 crore 20 lakh or 2 lakh crore', [1.4e6, 1.4e6, 1.2e7, 2e12]],
  ['hi', '१४ लाख और २.५ करोड़', [1.4e6, 2.5e7]],
  ['ar', '١٬٤٠٠٫٥ و ٣ ملايين و ۴۲', [1400.5, 3e6, 42]],
  ['th', '๓๕ และ 3 ล้านบาท', [35, 3e6]],
  ['zh', '３亿元、3万人、1亿2000万、1.2万亿、７．２５％', [3e8, 3e4, 1.2e8, 1.2e12, 7.25]],
  ['zh', '三千五百万，百分之七点二五，二〇二四年，一百零五，2至3亿', [3.5e7, 7.25, 2024, 105, 2e8, 3e8]],
  ['zh-TW', '3萬與5億', [3e4, 5e8]],
  ['ja', '1兆2,000億円と3千万人と1万2345円', [1.2e12, 3e7, 12_345]],
  ['ko', '1억 2000만 원, 3천만', [1.2e8, 3e7]],
  ['en', 'two hundred and fifty thousand; two point five billion', [250_000, 2.5e9]],
  ['en', 'half a million; one and a half billion; two dozen', [5e5, 1.5e9, 24]],
  ['en', 'between two hundred and three hundred', [200, 300]],
  ['en', '$5 million 20 times, 2 million 3 million, 𝟜𝟚', [5e6, 20, 2e6, 3e6, 42]],
])('%s: %s', ([language, text, values]) => expect(valuesIn(text, language)).toEqual(values));

test.for('en fr de de-CH es pt it nl pl ru sv tr hi bn ar-EG fa zh ja ko th my'.split(' '))(
  'a number is read as Intl writes it in %s',
  (language) => {
    const plain = new Intl.NumberFormat(language);
    const compact = new Intl.NumberFormat(language, { notation: 'compact', compactDisplay: 'long' });
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 2e9 }), (cents) => {
        expect(valuesIn(plain.format(cents / 100), language)).toEqual([cents / 100]);
      }),
      { seed: 1, numRuns: 40 },
    );
    if (language === 'my') return;
    for (const value of [25e3, 14e5, 3e8, 21e9])
      expect(valuesIn(compact.format(value), language), compact.format(value)).toEqual([value]);
  },
);

test.for([
  'Q2, H1, 4Q24, FY2024 and CO2',
  'COVID-19, Covid-19 and GPT-4',
  '5G, 3D, B2B, a 10-K and an 8-K',
  '1. Sales\n2) Costs\n**3.** Debt, for (1) this and (2) that',
  'The 2nd quarter, for one',
  '十分重要，千万不要，万一',
])('no figure is claimed in %j', (text) => expect(unsupportedShare(text, 'Nothing.')).toBe(0));

test.for([
  'USD5m',
  'Rs500',
  'mid-2023',
  '100MW',
  '10X',
  '5K',
  'Sub-5%',
  '增长5',
  '三亿',
  'It was\n12.',
  '(up 5)',
])('a figure is claimed in %j', (text) => expect(unsupportedShare(text, 'Nothing.')).toBe(1));

test.for<[string, string, number]>([
  ['$1.25 billion', '1,250 million', 0],
  ['$1.3 billion', '1,250 million', 0],
  ['$1.4 billion', '1,250 million', 1],
  ['120 sites', 'one hundred and twenty sites', 0],
  ['$1 million', 'a million dollars', 0],
  ['50%', 'half of it', 0],
  ['7.3%', '7.26 percent', 0],
  ['12%', '12.3%', 0],
  ['12%', '$12.30', 1],
  ['12 sites', '12.3', 1],
  ['about 1,200', '1,234', 0],
  ['1,200', '1,234', 1],
  ['over $1.2 billion', '$1.27 billion', 0],
  ['$1.2 billion', '$1.27 billion', 1],
  ['over 50', '46', 1],
  ['2 million', 'two to three million', 0],
  ['$0.13', '13 cents', 0],
  ['0.5%', '50 basis points', 0],
  ['in 2024', 'FY24', 0],
  ['in 2023-24', '2023 and 2024', 0],
  ['around 2020', 'in 2023', 1],
  ['19%', 'COVID-19', 1],
  ['30%', '3割', 0],
])('"%s" against "%s" gives %i', ([summary, document, share]) =>
  expect(unsupportedShare(summary, document)).toBe(share),
);

test('the language decides what a comma means', () => {
  expect(unsupportedShare('1,4 million', '1 400 000', 'fr')).toBe(0);
  expect(unsupportedShare('7,25 %', '25 sites et 7 %', 'fr')).toBe(1);
  expect(unsupportedShare('1,400', '1400', 'fr')).toBe(1);
  expect(unsupportedShare('1,400', '1400')).toBe(0);
});

test('an answer must also have the digits of names', () => {
  expect(['Q2', 'Q3'].map((answer) => hasAllNumbers(answer, 'In Q2.'))).toEqual([true, false]);
});

test('in any language, a text supports itself', () => {
  const piece = fc.constantFrom(
    ...'1|20|000|,|.| |-|Q|%|万|三|点|million|mille|half|point|two|٣|ſ|$|m|兆'.split('|'),
  );
  const language = fc.constantFrom('en', 'fr', 'de', 'zh');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30, size: 'max' }), language, (pieces, tag) => {
      expect(unsupportedShare(pieces.join(''), pieces.join(''), tag)).toBe(0);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('SummEdits: at most 2% of faithful summaries are flagged, and at least 35% of the others', (context) => {
  const calls: { document: string; summaries: { summary: string; faithful: boolean }[] }[] = readLines(
    referenceFile(context, 'summedits.jsonl'),
  );
  const flaggedShare = (label: boolean) => {
    const flags = calls.flatMap(({ document, summaries }) =>
      summaries
        .filter(({ faithful }) => faithful === label)
        .map(({ summary }) => unsupportedShare(summary, document) > 0),
    );
    return flags.filter(Boolean).length / flags.length;
  };
  expect(flaggedShare(true)).toBeLessThanOrEqual(0.02);
  expect(flaggedShare(false)).toBeGreaterThanOrEqual(0.35);
});
