/** The scripts that put no space between words, and for which `Intl.Segmenter` has a dictionary. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const UNSPACED_RUN = new RegExp(
  String.raw`(?=\p{L})[${UNSPACED}](?:(?=[\p{L}\p{M}])[${UNSPACED}ーｰﾞﾟ\p{M}])*`,
  'gu',
);
/** Marks that need no space after them: those of Chinese and Japanese, the dandas, and Ethiopic and Tibetan dividers. */
const DIVIDER = /[、。｡､！？；：।॥፡-፨་།]|(?<!\p{Nd})，|，(?!\p{Nd})/gu;
/** All of the above lie beyond U+08FF, and outside the dashes, quotes and currency signs of English text. */
const MAY_NEED_SPACES = /[\u0900-\u1fff\u2e80-\uffff]/;
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:(?:'(?=\p{L})|(?<=\d)[.,](?=\d))[\p{L}\p{N}\p{M}]+)*/gu;

/** On Node 20 the time of `Intl.Segmenter` grows with the square of a text's length, so it gets pieces. */
const PIECE = 256;
/** A word that starts this near to the end of a piece may be cut, so it is read again with the next piece. */
const OVERLAP = 32;

let segmenter: Intl.Segmenter | undefined;

function dictionaryWords(run: string): string[] {
  // The script chooses the dictionary. The locale is named only to keep the machine's out.
  segmenter ??= new Intl.Segmenter('en', { granularity: 'word' });
  const found: string[] = [];
  for (let start = 0; start < run.length;) {
    const piece = run.slice(start, start + PIECE);
    const isLast = start + PIECE >= run.length;
    for (const { segment, index } of segmenter.segment(piece)) {
      if (!isLast && index >= PIECE - OVERLAP) break;
      found.push(segment);
      start += segment.length;
    }
  }
  return found;
}

function withSpaces(text: string): string {
  if (!MAY_NEED_SPACES.test(text)) return text;
  return text.replace(DIVIDER, ' ').replace(UNSPACED_RUN, (run) => ` ${dictionaryWords(run).join(' ')} `);
}

/** Words as a word processor counts them: "year-end" is one. Scripts without spaces are split by dictionary. */
export function wordCount(text: string): number {
  return spacedWordCount(withSpaces(text));
}

/** Runs of non-space characters that hold a letter or a digit, whatever the script. */
export function spacedWordCount(text: string): number {
  return text.match(/[\p{L}\p{N}]\S*/gu)?.length ?? 0;
}

/**
 * The words of a text for comparing, in lower case. "don't" and "1,250.5" are one word each and "year-end" is two.
 * `separate` puts spaces into the scripts that have none.
 */
export function words(text: string, separate: (text: string) => string = withSpaces): string[] {
  return separate(text.toLowerCase().replaceAll('’', "'").normalize('NFC')).match(WORD) ?? [];
}
