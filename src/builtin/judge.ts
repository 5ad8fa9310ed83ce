import { DEFAULT_METRICS, type DefaultMetric } from '../base/metrics.js';
import { splitSentences } from '../text/count.js';
import { LIST_MARKER } from './form.js';
import { parsePassage } from './passage.js';
import type { Score } from './score.js';
import { summaryMetrics } from './summary-metrics.js';
import { textMetrics } from './text-metrics.js';

/** Part of the judge fingerprint. Raise it with any change that can move a score. */
export const BUILTIN_JUDGE_VERSION: string = '1';

/** Scores the default metrics from the text alone. A summary with no words gets 1 for each. */
export function judge(document: string, summary: string): Record<DefaultMetric, Score> {
  const parsed = parsePassage(summary, (text) => text.split(LIST_MARKER).flatMap(splitSentences));
  if (parsed.words.length === 0) {
    const scores = DEFAULT_METRICS.map((metric) => [metric, { score: 1, reason: 'Has no words.' }]);
    return Object.fromEntries(scores) as Record<DefaultMetric, Score>;
  }
  return { ...textMetrics(parsed), ...summaryMetrics(parsePassage(document), parsed) };
}
