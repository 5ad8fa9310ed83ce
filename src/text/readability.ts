import { ANY_SCRIPT, type Splitter } from './splitter.js';

const VOWEL_GROUP = /[aeiouyæøœаеиоуыэюяαεηιουω]+/g;
/** A final e that is not sounded: "rate", "rates", "raised", "likely", but not "table", "prices" or "rated". */
const SILENT_E =
  /(?:[^aeiouyl]e|[aeiouyl]le[sd]?|[^aeiouyltd]ed|[^aeiouylcgsxzh]es|[^aeiouyl]e(?:ly|ments?)|[gq]ues?)$/;
/** Neighbouring vowels that are sounded apart: "material", "annual", "period", "paying". */
const SPLIT_VOWELS = /[^ct]ia|[^gq]ua|[^cghlnstx]io|iu|[aeiouy]ing/g;

/** An estimate from English spelling, at least 1. A number counts as one syllable. */
export function syllableCount(word: string): number {
  const plain = word
    .toLowerCase()
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '');
  const groups = plain.match(VOWEL_GROUP)?.length ?? 0;
  const split = plain.match(SPLIT_VOWELS)?.length ?? 0;
  return Math.max(1, groups + split - (SILENT_E.test(plain) ? 1 : 0));
}

/**
 * Flesch reading ease: 206.835 - 1.015 words/sentences - 84.6 syllables/words. Higher is easier, and the
 * scale is open at both ends. Semicolons and list items end a sentence too. Null for a text with no words.
 */
export function readingEase(text: string, splitter: Splitter = ANY_SCRIPT): number | null {
  const all = splitter.words(text);
  if (all.length === 0) return null;
  let syllables = 0;
  for (const word of all) syllables += syllableCount(word);
  return 206.835 - (1.015 * all.length) / clauses(text, splitter).length - (84.6 * syllables) / all.length;
}

/** Sentences, split further at semicolons and list items. */
export function clauses(text: string, splitter: Splitter): string[] {
  return text.split(/;\s|\n[ \t]{0,8}[-*•]\s/).flatMap(splitter.sentences);
}
