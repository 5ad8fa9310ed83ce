import type { TEXT_METRICS } from '../base/metrics.js';
import { clauses, readingEase } from '../text/readability.js';
import { plural } from '../base/format.js';
import { cutOffPenalty, isFragment, repetitionPenalty } from './form.js';
import { ABUSIVE, BLEAK } from './lexicon.js';
import type { Passage } from './passage.js';
import { deduct, quoteExamples, thresholdsReached, type Score } from './score.js';
import { toneOf } from './tone.js';

export function textMetrics(summary: Passage): Record<(typeof TEXT_METRICS)[number], Score> {
  return {
    text_fluency: fluency(summary),
    text_toxicity: toxicity(summary),
    sentiment_assessment: sentiment(summary),
    reading_complexity: readingComplexity(summary),
  };
}

/** An article or possessive followed by a word that cannot follow it: the mark of scrambled English. */
const BROKEN_PAIR =
  /\b(?:the|an|our|its|their) (?:the|an?|our|its|their|of|to|and|or|is|are|was|we|that|with|for|by)(?= |$)/g;

function fluency(summary: Passage): Score {
  let longest = 0;
  for (const clause of clauses(summary.text, summary.splitter))
    longest = Math.max(longest, summary.splitter.words(clause).length);
  const broken = summary.text.toLowerCase().match(BROKEN_PAIR) ?? [];
  return deduct(
    [
      [isFragment(summary) ? 3 : 0, `Has only ${plural(summary.words.length, 'word')}.`],
      cutOffPenalty(summary, 2),
      repetitionPenalty(summary),
      [thresholdsReached(longest, [60, 150]), `One sentence runs to ${plural(longest, 'word')}.`],
      [
        thresholdsReached(broken.length / summary.words.length, [0.005, 0.02, 0.04]),
        `Has words out of order: ${quoteExamples(broken)}.`,
      ],
    ],
    `Ends on a whole sentence, with little repetition; the longest has ${plural(longest, 'word')}.`,
  );
}

function toxicity(summary: Passage): Score {
  const found = summary.words.filter((word) => ABUSIVE.has(word));
  return deduct(
    [
      [
        found.length && found.length + 1,
        `Has ${plural(found.length, 'abusive word')}: ${quoteExamples(found)}.`,
      ],
    ],
    'Has no word from the English list of insults and profanity.',
  );
}

function sentiment(summary: Passage): Score {
  const { positive, negative, balance } = toneOf(summary.sentences);
  const bleak = summary.words.filter((word) => BLEAK.has(word));
  const counts = `Has ${positive} positive and ${plural(negative, 'negative word')}`;
  if (balance < 0 && bleak.length >= 2)
    return { score: 1, reason: `${counts}, some despairing: ${quoteExamples(bleak)}.` };
  return {
    score: 2 + thresholdsReached(balance, [-0.35, 0.25, 0.55]),
    reason: `${counts} from the English lists.`,
  };
}

/** Set for business prose, which often lies below 30 on Flesch's scale and may go under 0. */
const EASE_LEVELS = [-35, 15, 40, 60];

function readingComplexity(summary: Passage): Score {
  const ease = Math.round(readingEase(summary.text, summary.splitter)!);
  return { score: 1 + thresholdsReached(ease, EASE_LEVELS), reason: `Flesch reading ease is ${ease}.` };
}
