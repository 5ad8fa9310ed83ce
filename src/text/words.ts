const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`;
const UNSPACED_CHARACTER = new RegExp(`(?=\\p{L})[${UNSPACED}]`, 'gu');
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:(?:'(?=\p{L})|(?<=\d)[.,](?=\d))[\p{L}\p{N}\p{M}]+)*/gu;

/**
 * The words of a text, in lower case. "don't" and "1,250.5" are one word each and "year-end" is two.
 * In scripts that put no space between words, each character stands for one.
 */
export function words(text: string): string[] {
  const lower = text.toLowerCase().replaceAll('’', "'");
  return lower.normalize('NFC').replace(UNSPACED_CHARACTER, ' $& ').match(WORD) ?? [];
}
