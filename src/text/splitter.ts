import { BASIC_SENTENCES, endsSentence, splitByRules, splitSentences } from './sentences.js';
import { words } from './words.js';

/** One way to take a text apart. */
export interface Splitter {
  words: (text: string) => string[];
  sentences: (text: string) => string[];
  endsSentence: (text: string) => boolean;
}

export const ANY_SCRIPT: Splitter = { words, sentences: splitSentences, endsSentence };

const UNSPACED_CHARACTER = /(?=\p{L})[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/gu;

/**
 * English punctuation and no dictionary: in a script without spaces each character stands for a word. The builtin
 * judge reads English projects so, and a change here needs a new `BUILTIN_JUDGE_VERSION`.
 */
export const BASIC: Splitter = {
  words: (text) => words(text, (lower) => lower.replace(UNSPACED_CHARACTER, ' $& ')),
  sentences: (text) => splitByRules(text, BASIC_SENTENCES),
  endsSentence: (text) => /[.!?。！？।؟]["'”’»」)\]*_]{0,4}$/.test(text.slice(-5)),
};
