/** Undoes what typesetting does to text. */

const SUPERSCRIPT_DIGITS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

/** Raised text. Its digits stay raised, so that a footnote mark after `2023` does not make it `20231`. */
export function superscript(text: string): string {
  return text.replace(/\d/g, (digit) => SUPERSCRIPT_DIGITS[Number(digit)]!);
}

/** Kangxi radicals, which share a glyph with a Chinese character; ligatures; and the shapes of Arabic letters. */
const GLYPH_FORMS = /[\u2F00-\u2FD5\uFB00-\uFDFF\uFE70-\uFEFC]/g;

/** Spells out ligatures, and drops soft hyphens, control characters and spare white space. */
export function tidy(text: string): string {
  return text
    .replace(GLYPH_FORMS, (form) => form.normalize('NFKC'))
    .replace(/[\u00AD\uFEFF]|[^\P{Cc}\n\t]/gu, '')
    .normalize('NFC')
    .split('\n')
    .map((line) => line.trimEnd())
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .replace(/^\n+/, '')
    .trimEnd();
}

const WORD = /\p{L}+(?:[-\u2010]\p{L}+)*/gu;
const BROKEN_WORD = /(?<!\p{L})(\p{L}+)([-\u2010\u00AD])\n(?=(\p{L}+))/gu;

/**
 * Joins words that a hyphen breaks at the end of a line. The hyphen of `long-term` must stay and that of `manage-ment`
 * must go, and a PDF does not say which is which. So the spelling elsewhere in the document decides. For a word that
 * occurs only once, the hyphen goes if most of the decided ones went, since that shows a hyphenated document.
 */
export function joinBrokenWords(text: string): string {
  const spellings = new Set<string>();
  for (const [word] of text.toLowerCase().matchAll(WORD)) {
    const parts = word.split(/[-\u2010]/);
    parts.forEach((part, at) => spellings.add(part).add(`${parts[at - 1] ?? ''}-${part}`));
  }
  const isOneWord = (head: string, hyphen: string, tail: string): boolean | undefined => {
    if (hyphen === '\u00AD') return true;
    if (spellings.has(`${head}-${tail}`.toLowerCase())) return false;
    if (spellings.has(`${head}${tail}`.toLowerCase())) return true;
    if (!/^\p{Ll}/u.test(tail)) return false;
    // Browsers break words with U+2010, which authors seldom type.
    return hyphen === '\u2010' ? true : undefined;
  };
  let lead = 0;
  for (const [, head, hyphen, tail] of text.matchAll(BROKEN_WORD)) {
    const decided = hyphen === '-' ? isOneWord(head!, hyphen, tail!) : undefined;
    if (decided !== undefined) lead += decided ? 1 : -1;
  }
  return text.replace(BROKEN_WORD, (_, head: string, hyphen: string, tail: string) =>
    (isOneWord(head, hyphen, tail) ?? lead > 0) ? head : `${head}-`,
  );
}
