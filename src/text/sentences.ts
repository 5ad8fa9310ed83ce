/** Where sentences end. `Intl.Segmenter` is not used for this: it ends one at "Mr." and at every line break. */
interface SentenceRules {
  /** Matches the end of a sentence, with the space after it. */
  end: RegExp;
  /** Matches the end of the text before a full stop that ends no sentence. */
  abbreviation: RegExp;
  /** Matches a character that starts no sentence after a full stop. */
  lowerCase: RegExp;
}

const BLANK_LINE = String.raw`\n[^\S\n]{0,80}\n\s*`;
const ENGLISH_ABBREVIATIONS = String.raw`(?:\p{L}\.){1,3}\p{L}|Inc|Corp|Co|Ltd|No|Nos|Mr|Mrs|Ms|Dr|St|vs?|approx|Jan|Feb|Aug|Sept?|Oct|Nov|Dec`;

/** English punctuation, with the three Chinese marks. The builtin judge's scores depend on these rules. */
export const BASIC_SENTENCES: SentenceRules = {
  end: new RegExp(String.raw`[.!?]["'”’)\]]{0,3}\s+|[。！？]\s*|${BLANK_LINE}`, 'g'),
  abbreviation: new RegExp(String.raw`(?:^|[\s(])(?:${ENGLISH_ABBREVIATIONS})$`, 'u'),
  lowerCase: /\p{Ll}/u,
};

/** Chinese and Japanese, the dandas, Arabic and Urdu, Greek, Armenian, Ethiopic, Burmese, Khmer and Tibetan. */
const OTHER_MARKS = '。｡！？।॥؟۔\u037e։።፧။។៕།';
const CJK = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]`;
const THAI_LETTER = String.raw`[\u0e47-\u0e4e\u0e01-\u0e2e\u0e30-\u0e3a\u0e40-\u0e45]`;
/** And, or, which, by, in order to, such as, because, including. */
const THAI_CONNECTIVES = 'และ|หรือ|ซึ่ง|โดย|เพื่อ|เช่น|เพราะ|รวมถึง';

const ENDS = [
  // French sets a closing guillemet apart, and German closes with the marks that others open with.
  String.raw`[.!?](?:["'”’“»«)\]]|[ \u00a0\u202f]»(?=\s)){0,3}\s+`,
  // A Japanese sentence goes on after a quotation that と follows.
  String.raw`[${OTHER_MARKS}](?![${OTHER_MARKS}]|[」』][とっ])[”’」』）»)]{0,3}\s*`,
  String.raw`[!?．](?<=${CJK}.)(?![!?．])\s*`,
  // Keyboards give a semicolon for the Greek question mark, and a colon for the Armenian full stop.
  String.raw`;(?<=\p{sc=Greek}{2};)\s+`,
  String.raw`:(?<=\p{sc=Armenian}:)\s+`,
  // Thai has no mark. A space ends a sentence, but it also sets off names and the items of a list, which are short.
  String.raw`\s(?<=${THAI_LETTER}{10}\s)\s{0,8}(?=${THAI_LETTER}{10})(?!${THAI_CONNECTIVES})`,
  BLANK_LINE,
];

const OTHER_ABBREVIATIONS = [
  'Mio|Mrd|Tsd|Nr|bzw|bspw|ggf|inkl|vgl|Mme|Mlle|Sra|Dra|Dott',
  // German "z. B.", and ordinals such as "am 3. Oktober".
  String.raw`z|z\. B|(?:[Aa]m|[Ii]m|[Vv]om|[Zz]u[mr]|[Dd]e[mnrs]|[Dd]as) \d{1,2}`,
  // Titles and initials in scripts that have no lower case to go by.
  String.raw`[\p{sc=Devanagari}\p{sc=Thai}]{1,2}|\p{sc=Arabic}`,
];

const ANY_SCRIPT: SentenceRules = {
  end: new RegExp(ENDS.join('|'), 'gu'),
  abbreviation: new RegExp(
    String.raw`(?:^|[\s(])(?:${[ENGLISH_ABBREVIATIONS, ...OTHER_ABBREVIATIONS].join('|')})$|(?:^|\p{Ll} )M$|(?:^|\s)(?:ca|env)$`,
    'u',
  ),
  // Georgian letters are lower case to Unicode, and start sentences all the same.
  lowerCase: /(?!\p{sc=Georgian})\p{Ll}/u,
};

/** Splits at closing marks and blank lines, but not after a common abbreviation or before a lower-case word. */
export function splitSentences(text: string): string[] {
  return splitByRules(text, ANY_SCRIPT);
}

export function splitByRules(text: string, rules: SentenceRules): string[] {
  const sentences: string[] = [];
  let start = 0;
  for (const match of text.matchAll(rules.end)) {
    const end = match.index + match[0].length;
    if (match[0].startsWith('.') && !match[0].includes('\n')) {
      const before = text.slice(Math.max(start, match.index - 12), match.index);
      if (rules.abbreviation.test(before) || rules.lowerCase.test(text.charAt(end))) continue;
    }
    sentences.push(text.slice(start, end).trim());
    start = end;
  }
  sentences.push(text.slice(start).trim());
  return sentences.filter((sentence) => /[\p{L}\p{N}]/u.test(sentence));
}

const CLOSED = new RegExp(
  String.raw`(?:[.!?．${OTHER_MARKS}]|\p{sc=Greek};|\p{sc=Armenian}:|[\p{sc=Thai}\p{sc=Lao}])(?:["'”’“»«」』）)\]*_]|\s»){0,4}$`,
  'u',
);

/** Whether a text ends as a sentence does. Thai and Lao have no mark for it, so they always do. */
export function endsSentence(text: string): boolean {
  return CLOSED.test(text.slice(-12));
}
