import { COMMON_SCALES, EAST_ASIAN_SCALES, HAN_DIGITS, NUMBER_WORDS } from './number-words.js';

/** How a language writes numbers. */
export interface Notation {
  /** Matches one token of a figure, as the group `whole` (with `fraction`), `han`, `scale`, `word` or `scaleWord`. */
  token: RegExp;
  /** By the word in lower case. */
  numbers: ReadonlyMap<string, number>;
  scales: ReadonlyMap<string, number>;
}

/** A letter of a script that puts spaces between words. */
const SPACED_LETTER = String.raw`(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー])[\p{L}\p{M}])`;

const notations = new Map<string, Notation>();

export function notationOf(language: string): Notation {
  if (!notations.has(language)) notations.set(language, buildNotation(language));
  return notations.get(language)!;
}

function buildNotation(language: string): Notation {
  const base = new Intl.Locale(language).language;
  const own = NUMBER_WORDS[base];
  const numbers = new Map(own?.numbers);
  const scales = new Map([
    ...COMMON_SCALES,
    ...(base === 'en' ? [] : compactScales(language)),
    ...Object.entries(own?.scales ?? {}),
    ...EAST_ASIAN_SCALES,
  ]);
  const han = `[${[...HAN_DIGITS.keys()].join('')}]`;
  const scaleWords = anyOf([...scales.keys()].filter((word) => !EAST_ASIAN_SCALES.has(word)));
  // Other languages inflect a scale word in more ways than `Intl` lists.
  const ending = base === 'en' ? '' : String.raw`(?:(?<=[\p{L}\p{M}]{7})\p{L}{1,3})?`;
  const tokens = [
    digitsPattern(language),
    `(?<han>${han}{1,12}(?:[点點]${han}{1,6})?)`,
    // 百分 is per cent, and 千米, 千克 and 千瓦 are units.
    `(?<scale>(?!百分|千[米克瓦])[${[...EAST_ASIAN_SCALES.keys()].join('')}])`,
    `(?<!${SPACED_LETTER})(?:(?<word>${anyOf([...numbers.keys()])})|(?<scaleWord>${scaleWords})${ending})(?!${SPACED_LETTER})`,
  ];
  return { token: new RegExp(tokens.join('|'), 'giu'), numbers, scales };
}

function anyOf(words: string[]): string {
  const longestFirst = words.toSorted((a, b) => b.length - a.length);
  return longestFirst.map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|') || '(?!)';
}

function digitsPattern(language: string): string {
  const parts = new Intl.NumberFormat(language, { numberingSystem: 'latn' }).formatToParts(1234567.5);
  const [group, decimal] = ['group', 'decimal'].map(
    (type) => parts.find((part) => part.type === type)?.value,
  );
  const groupedBy = (marks: string, least = 1): string =>
    String.raw`[1-9]\d{0,2}(?:[${marks}]\d{3}(?!\d)){${least},6}`;
  const grouped = [groupedBy(String.raw`\u00a0\u202f\u2009'’٬`)];
  // Indian grouping: 14,00,000.
  if (group === ',') grouped.push(String.raw`[1-9]\d?(?:,\d\d){1,6},\d{3}(?!\d)`, groupedBy(','));
  // Two commas cannot be decimal marks, so 1,400,000 is read in every language.
  else grouped.push(groupedBy(' '), groupedBy(',', 2));
  if (decimal === ',') grouped.push(groupedBy('.'));
  const mark = group === ',' ? '[.٫]' : '[.,٫]';
  return String.raw`(?<!\d|\d\.)(?<whole>${grouped.join('|')}|\d{1,24}|(?<![\p{L}\p{N}.)%])(?=\.\d))(?:${mark}(?<fraction>\d{1,12}))?`;
}

/** The language's words and abbreviations for powers of ten, read off numbers that `Intl` writes in compact form. */
function compactScales(language: string): Map<string, number> {
  const scales = new Map<string, number>();
  for (const compactDisplay of ['short', 'long'] as const) {
    const format = new Intl.NumberFormat(language, {
      notation: 'compact',
      compactDisplay,
      numberingSystem: 'latn',
    });
    for (let exponent = 3; exponent <= 12; exponent++) {
      // These bring out the singular and each plural.
      for (const leading of [1, 1.5, 2, 3, 5]) {
        const value = leading * 10 ** exponent;
        const parts = format.formatToParts(value);
        const textOf = (types: string[]): string[] =>
          parts.filter(({ type }) => types.includes(type)).map((part) => part.value);
        const word = textOf(['compact']).join(' ').normalize('NFC').toLowerCase().replace(/[.॰]$/, '');
        const shown = Number(textOf(['integer', 'decimal', 'fraction']).join('').replace(/\D/, '.') || 1);
        // A phrase such as "mil millones" is read word by word.
        if (word && !/\s/.test(word)) scales.set(word, 10 ** Math.round(Math.log10(value / shown)));
      }
    }
  }
  return scales;
}

const isDigit = (code: number): boolean => /\p{Nd}/u.test(String.fromCodePoint(code));

/** Unicode keeps each set of digits in order from zero, and some sets follow each other directly. */
function digitValue(digit: string): number {
  const code = digit.codePointAt(0)!;
  let first = code;
  while (isDigit(first - 1)) first--;
  return (code - first) % 10;
}

/** The text with the digits 0 to 9 for those of any script, and with slashes in a date such as 31.12.2024. */
export function withPlainDigits(text: string): string {
  return text
    .normalize('NFC')
    .replace(/[\u061c\u200e\u200f]/g, '')
    .replace(/(?<=[０-９])，(?=[０-９]{3})/g, ',')
    .replace(/[^\P{Nd}0-9]/gu, (digit) => String(digitValue(digit)))
    .replace(/(?<=\d)．(?=\d)/g, '.')
    .replace(/(?<![\d.])(\d\d?)\.(\d\d?)\.(?=\d{4}(?!\d))/g, '$1/$2/');
}
