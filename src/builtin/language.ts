/** What a project's `language` changes in the builtin judge. */
import type { DefaultMetric } from '../base/metrics.js';
import { isEnglish } from '../text/language.js';
import { ANY_SCRIPT, BASIC, type Splitter } from '../text/splitter.js';

/** They rest on English word lists or syllables alone. */
const ENGLISH_ONLY: readonly DefaultMetric[] = [
  'text_toxicity',
  'sentiment_assessment',
  'reading_complexity',
  'bias_evaluation',
];

export function canScore(metric: string, language: string | undefined): boolean {
  return isEnglish(language) || !ENGLISH_ONLY.some((name) => name === metric);
}

export function splitterFor(language: string | undefined): Splitter {
  return isEnglish(language) ? BASIC : ANY_SCRIPT;
}

/** Says which of the metrics will have no scores, why, and what to do about it. */
export function noteEnglishOnly(
  wanted: readonly { name: string }[],
  language: string | undefined,
  notice: (message: string) => void,
): void {
  const metrics = wanted.map(({ name }) => name).filter((name) => !canScore(name, language));
  if (metrics.length === 0) return;
  const total = metrics.includes('bias_evaluation') ? ', and so is summary_total_score' : '';
  notice(
    `The builtin judge scores ${metrics.join(', ')} in English only. With the language "${language}" they are null${total}. ` +
      'Their tests are skipped. An LLM as the judge scores them in any language.',
  );
}
