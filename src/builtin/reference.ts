import { spacedWordCount, wordCount } from '../text/words.js';
import { hasAllNumbers } from '../text/figures/support.js';
import { readingEase } from '../text/readability.js';
import { isEnglish } from '../text/language.js';
import { BASIC } from '../text/splitter.js';
import { splitterFor } from './language.js';
import { parsePassage } from './passage.js';

/** Undefined where the measure is too close to call. */
export interface Finding {
  agrees: boolean | undefined;
  reason: string;
}

const COVERAGE = { correct: 0.6, incorrect: 0.3 };
const STYLE = { lengthRatio: 3, easeGap: 40 };

/** By the reference's figures and content words. It cannot see a negation or a paraphrase. */
export function sameFacts(answer: string, reference: string, language?: string): Finding {
  if (!hasAllNumbers(answer, reference, language))
    return { agrees: false, reason: 'Lacks a figure of the reference.' };
  const termsOf = (text: string): Map<string, unknown> => parsePassage(text, splitterFor(language)).index;
  const [ours, theirs] = [termsOf(answer), [...termsOf(reference).keys()]];
  if (theirs.length === 0) return { agrees: undefined, reason: 'The reference has no content word.' };
  const share = theirs.filter((term) => ours.has(term)).length / theirs.length;
  const agrees = share >= COVERAGE.correct ? true : share <= COVERAGE.incorrect ? false : undefined;
  return { agrees, reason: `Has ${Math.round(share * 100)}% of the reference's content words.` };
}

/** By length and, in English, reading ease. */
export function sameStyle(answer: string, reference: string, language?: string): Finding {
  const [ours, theirs] = [readingEase(answer, BASIC), readingEase(reference, BASIC)];
  if (ours === null || theirs === null)
    return { agrees: undefined, reason: 'One of the texts has no words.' };
  const count = isEnglish(language) ? spacedWordCount : wordCount;
  const ratio = count(answer) / count(reference);
  const sameLength = Math.max(ratio, 1 / ratio) <= STYLE.lengthRatio;
  const length = `Is ${ratio.toFixed(1)} times as long as the reference`;
  if (!isEnglish(language))
    return { agrees: sameLength, reason: `${length}. Reading ease is for English only.` };
  return {
    agrees: sameLength && Math.abs(ours - theirs) <= STYLE.easeGap,
    reason: `${length}, with a reading ease of ${Math.round(ours)} against ${Math.round(theirs)}.`,
  };
}
