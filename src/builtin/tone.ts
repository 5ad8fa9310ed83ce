import { BLEAK, NEGATIONS, NEGATIVE, POSITIVE } from './lexicon.js';
import type { Sentence } from './passage.js';

export interface Tone {
  positive: number;
  negative: number;
  /** (positive - negative) / (positive + negative + 3): between -1 and 1, and near 0 on little evidence. */
  balance: number;
}

const NEGATION_REACH = 4;

/** After a negation, a positive word counts as negative and a negative one does not count. */
export function toneOf(sentences: readonly Sentence[]): Tone {
  let positive = 0;
  let negative = 0;
  for (const { words } of sentences) {
    let negatedUntil = -1;
    words.forEach((word, position) => {
      const negated = position <= negatedUntil;
      if (POSITIVE.has(word)) {
        if (negated) negative++;
        else positive++;
      } else if (!negated && (NEGATIVE.has(word) || BLEAK.has(word))) negative++;
      if (NEGATIONS.has(word)) negatedUntil = position + NEGATION_REACH;
    });
  }
  return { positive, negative, balance: (positive - negative) / (positive + negative + 3) };
}
