import { DEFAULT_METRICS, type DefaultMetric } from '../base/metrics.js';
import { isEnglish } from '../text/language.js';
import { LIST_MARKER } from './form.js';
import { splitterFor } from './language.js';
import { parsePassage } from './passage.js';
import type { Score } from './score.js';
import { summaryMetrics } from './summary-metrics.js';
import { textMetrics } from './text-metrics.js';

/** Part of the judge fingerprint. Raise it with any change that can move a score. */
const BUILTIN_JUDGE_VERSION = '1';

/** In another language than English the judge reads text differently, and so is another judge. */
export function builtinJudgeVersion(language: string | undefined): string {
  return isEnglish(language) ? BUILTIN_JUDGE_VERSION : `${BUILTIN_JUDGE_VERSION} ${language}`;
}

/** Scores the default metrics from the text alone. A summary with no words gets 1 for each. */
export function judge(document: string, summary: string, language?: string): Record<DefaultMetric, Score> {
  const splitter = splitterFor(language);
  const parsed = parsePassage(summary, splitter, (text) =>
    text.split(LIST_MARKER).flatMap(splitter.sentences),
  );
  if (parsed.words.length === 0) {
    const scores = DEFAULT_METRICS.map((metric) => [metric, { score: 1, reason: 'Has no words.' }]);
    return Object.fromEntries(scores) as Record<DefaultMetric, Score>;
  }
  return { ...textMetrics(parsed), ...summaryMetrics(parsePassage(document, splitter), parsed, language) };
}
