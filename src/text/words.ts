const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`;
const UNSPACED_CHARACTER = new RegExp(`(?=\\p{L})[${UNSPACED}]`, 'gu');
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:(?:'(?=\p{L})|(?<=\d)[.,](?=\d))[\p{L}\p{N}\p{M}]+)*/gu;
const ASCII_WORD = /[a-z\d]+(?:(?:'(?=[a-z])|(?<=\d)[.,](?=\d))[a-z\d]+)*/g;

/**
 * The words of a text, in lower case. "don't" and "1,250.5" are one word each and "year-end" is two.
 * In scripts that put no space between words, each character stands for one.
 */
export function words(text: string): string[] {
  const lower = text.toLowerCase().replaceAll('’', "'");
  // Unicode classes are several times slower, and most text has no need of them.
  if (!/[^\t-~“”–—•]/.test(lower)) return lower.match(ASCII_WORD) ?? [];
  return lower.normalize('NFC').replace(UNSPACED_CHARACTER, ' $& ').match(WORD) ?? [];
}
