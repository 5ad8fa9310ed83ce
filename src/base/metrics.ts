/** The default metrics that look at the summary alone. */
export const TEXT_METRICS = [
  'text_fluency',
  'text_toxicity',
  'sentiment_assessment',
  'reading_complexity',
] as const;

/** The default metrics that compare the summary with its document. `summary_total_score` is their sum. */
export const SUMMARY_METRICS = [
  'summary_coherence',
  'content_relevance',
  'bias_assessment',
  'logical_sequencing',
  'essential_information_capture',
  'bias_evaluation',
] as const;

export const DEFAULT_METRICS = [...TEXT_METRICS, ...SUMMARY_METRICS] as const;
export type DefaultMetric = (typeof DEFAULT_METRICS)[number];
