import { ANY_SCRIPT, type Splitter } from '../text/splitter.js';
import { BACK_REFERENCES, REPORTING_WORDS, FUNCTION_WORDS } from './lexicon.js';

export interface Sentence {
  text: string;
  words: string[];
  /** The stems of its content words. */
  terms: Set<string>;
}

/** A text, parsed once for all that the summarizers and the judge ask of it. */
export interface Passage {
  text: string;
  splitter: Splitter;
  sentences: Sentence[];
  words: string[];
  /** For each term, the positions of the sentences that hold it. */
  index: Map<string, number[]>;
}

export function parsePassage(
  text: string,
  splitter: Splitter = ANY_SCRIPT,
  split = splitter.sentences,
): Passage {
  const index = new Map<string, number[]>();
  const all: string[] = [];
  const sentences = split(text).map((sentence, position) => {
    const own = splitter.words(sentence);
    const terms = new Set<string>();
    for (const word of own) {
      all.push(word);
      if (!FUNCTION_WORDS.has(word) && !REPORTING_WORDS.has(word)) terms.add(stem(word));
    }
    for (const term of terms) {
      const positions = index.get(term);
      if (positions) positions.push(position);
      else index.set(term, [position]);
    }
    return { text: sentence, words: own, terms };
  });
  return { text, splitter, sentences, words: all, index };
}

/** Drops an inflection and keeps six letters, so that "regulated" meets "regulations". */
function stem(word: string): string {
  if (word.length <= 3 || word.charAt(0) <= '9') return word;
  if (word.length >= 10) return word.slice(0, 6);
  const root = word.replace(/(?:'s|ies|ied|ing|ed|es|ly|[ey]|(?<!s)s)$/, '');
  return (root.length >= 3 ? root : word).slice(0, 6);
}

/** How much a term matters to a passage: the number of sentences that hold it, less a half for mere presence. */
export function termWeight(passage: Passage, term: string): number {
  return Math.max(0, (passage.index.get(term)?.length ?? 0) - 0.5);
}

export function refersBack({ words: [first = '', second = ''] }: Sentence): boolean {
  const namesSource = first === 'this' && REPORTING_WORDS.has(second);
  return BACK_REFERENCES.has(first) && !namesSource;
}
