import { wordCount } from '../text/count.js';
import { unsupportedShare } from '../text/figures.js';
import { readingEase } from '../text/readability.js';
import { parsePassage } from './passage.js';

/** Undefined where the measure is too close to call. */
export interface Finding {
  agrees: boolean | undefined;
  reason: string;
}

const COVERAGE = { correct: 0.6, incorrect: 0.3 };
const STYLE = { lengthRatio: 3, easeGap: 40 };

/** By the reference's figures and content words. It cannot see a negation or a paraphrase. */
export function sameFacts(answer: string, reference: string): Finding {
  if (unsupportedShare(reference, answer) > 0)
    return { agrees: false, reason: 'Lacks a figure of the reference.' };
  const [ours, theirs] = [parsePassage(answer).index, [...parsePassage(reference).index.keys()]];
  if (theirs.length === 0) return { agrees: undefined, reason: 'The reference has no content word.' };
  const share = theirs.filter((term) => ours.has(term)).length / theirs.length;
  const agrees = share >= COVERAGE.correct ? true : share <= COVERAGE.incorrect ? false : undefined;
  return { agrees, reason: `Has ${Math.round(share * 100)}% of the reference's content words.` };
}

/** By length and reading ease. */
export function sameStyle(answer: string, reference: string): Finding {
  const [ours, theirs] = [readingEase(answer), readingEase(reference)];
  if (ours === null || theirs === null)
    return { agrees: undefined, reason: 'One of the texts has no words.' };
  const ratio = wordCount(answer) / wordCount(reference);
  return {
    agrees: Math.max(ratio, 1 / ratio) <= STYLE.lengthRatio && Math.abs(ours - theirs) <= STYLE.easeGap,
    reason: `Is ${ratio.toFixed(1)} times as long as the reference, with a reading ease of ${Math.round(ours)} against ${Math.round(theirs)}.`,
  };
}
