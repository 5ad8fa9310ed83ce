import { repeatedShare } from '../text/traits.js';
import { FUNCTION_WORDS } from './lexicon.js';
import type { Passage } from './passage.js';
import { type Penalty, percent, thresholdsReached } from './score.js';

export const LIST_MARKER = /^[ \t]{0,8}(?:[-*•]|\d{1,2}[.)])\s/m;

export function isFragment(summary: Passage): boolean {
  return summary.words.length < 4;
}

/** A list item needs no full stop, unless it ends on a word such as "the". */
export function cutOffPenalty(summary: Passage, cost: number): Penalty {
  const text = summary.text.trimEnd();
  const stopped = summary.splitter.endsSentence(text);
  const listItem = LIST_MARKER.test(text.slice(text.lastIndexOf('\n') + 1));
  const whole = stopped || (listItem && !FUNCTION_WORDS.has(summary.words.at(-1)!));
  return [whole ? 0 : cost, 'Stops in mid-sentence.'];
}

/** By the share of five-word runs that came before. Filings repeat stock phrases, so a little is free. */
export function repetitionPenalty({ words }: Passage): Penalty {
  const share = repeatedShare(words);
  return [thresholdsReached(share, [0.2, 0.35, 0.5, 0.75]), `${percent(share)} of its phrases are repeats.`];
}
