import { ENGLISH_NUMBERS } from '../text/figures/number-words.js';
import { checkFigures } from '../text/figures/support.js';
import { isEnglish } from '../text/language.js';
import type { Passage } from './passage.js';

/** Without separators and outer zeros, so that "6,400,000" and "6.4 million" have the same digits. */
function significantDigits(word: string): string | undefined {
  const digits = /^\d[\d.,]{0,30}/.exec(word)?.[0];
  return digits?.replace(/[.,]/g, '').replace(/^0+|0+$/g, '');
}

/** The summary's figures that the document does not give. */
export function inventedFigures(document: Passage, summary: Passage, language: string | undefined): string[] {
  if (isEnglish(language)) return withOtherDigits(document, summary);
  const { unsupported } = checkFigures(summary.text, document.text, language);
  return [...new Set(unsupported.map(({ value }) => String(value)))];
}

/** The rule that the English levels were set with: the digits alone count, at any scale or rounded. */
function withOtherDigits(document: Passage, summary: Passage): string[] {
  const figures = [...new Set(summary.words)].filter((word) => /^\d/.test(word));
  if (figures.length === 0) return [];
  const known = new Set<string | undefined>();
  const add = (value: number): unknown => known.add(significantDigits(String(value)));
  document.words.forEach((word, position) => {
    const spelled = ENGLISH_NUMBERS.get(word);
    if (spelled) {
      add(spelled);
      if (spelled >= 20) add(spelled + (ENGLISH_NUMBERS.get(document.words[position + 1] ?? '') ?? 0));
    }
    const digits = significantDigits(word);
    if (digits === undefined) return;
    known.add(digits);
    if (word.includes('.')) add(Math.round(parseFloat(word.replaceAll(',', ''))));
    // A year is never rounded.
    if (/^(?:19|20)\d\d$/.test(word)) return;
    for (const length of [2, 3]) add(Math.round(Number(`0.${digits}`) * 10 ** length));
  });
  return figures.filter((word) => !known.has(significantDigits(word)));
}
