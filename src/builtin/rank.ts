import type { Random } from '../base/random.js';
import type { Instructions } from './instructions.js';
import { type Passage, refersBack, type Sentence, termWeight } from './passage.js';

/** Bonuses and penalties, added to the logarithm of a sentence's gain. */
const OPENING_BONUS = 0.5;
const DANGLING_PENALTY = 0.6;
/** The scale of the noise at temperature 1: it can reorder sentences with similar gains, but no others. */
const NOISE = 0.07;
/** Beyond this many words a sentence gets the full length penalty. */
const LONG_SENTENCE = 40;

/**
 * Greedy weighted coverage: each step takes the sentence with the most weight of terms not yet covered, for
 * its length. Gumbel noise on the logarithms makes each step a draw from their softmax. In document order.
 */
export function rankSentences(
  document: Passage,
  request: Instructions,
  temperature: number,
  random: Random,
): Sentence[] {
  const { sentences } = document;
  const priors = sentences.map(
    (sentence, position) =>
      request.fit(sentence) + (position === 0 ? OPENING_BONUS : 0) - lengthCost(sentence.words.length),
  );
  const covered = new Set<string>();
  const chosen = new Set<number>();
  while (chosen.size < request.sentenceCount) {
    let best = -1;
    let bestScore = -Infinity;
    for (const [position, sentence] of sentences.entries()) {
      if (chosen.has(position)) continue;
      let gain = 0;
      for (const term of sentence.terms) if (!covered.has(term)) gain += termWeight(document, term);
      if (gain === 0) continue;
      const dangles = position > 0 && refersBack(sentence) && !chosen.has(position - 1);
      const noise = temperature > 0 ? NOISE * temperature * gumbel(random) : 0;
      const score = Math.log(gain) + priors[position]! - (dangles ? DANGLING_PENALTY : 0) + noise;
      if (score > bestScore) [best, bestScore] = [position, score];
    }
    if (best < 0) break;
    chosen.add(best);
    for (const term of sentences[best]!.terms) covered.add(term);
  }
  return chosen.size === 0 ? sentences.slice(0, 1) : sentences.filter((_, position) => chosen.has(position));
}

function lengthCost(length: number): number {
  return 0.4 * Math.log(length) + Math.log(Math.max(1, length / LONG_SENTENCE));
}

function gumbel(random: Random): number {
  return -Math.log(-Math.log(random.uniform() || Number.MIN_VALUE));
}
