import { DEFAULT_METRICS, type DefaultMetric, TEXT_METRICS } from '../base/metrics.js';

/** One thing that the judge rates. */
export interface Metric {
  name: string;
  question: string;
  /** For a rubric: what the scores 1 to 5 mean. */
  levels?: readonly string[];
  /** For a classifier. With `good`, it gives a score of 0 or 1 too. */
  labels?: { target: string; nonTarget: string; good?: string };
  /** Set on a metric from the config: the columns that its criteria name. */
  inputs?: readonly string[];
  template?: 'correctness' | 'style_match';
  /** Set where the score is a share, from 0 to 1, of statements that the judge checks one by one. */
  share?: 'faithfulness' | 'coverage';
  /** False where the summary alone is rated. */
  needsDocument: boolean;
}

const RUBRICS: Record<DefaultMetric, Pick<Metric, 'question' | 'levels'>> = {
  text_fluency: {
    question: 'Is the summary written in correct, natural language?',
    levels: [
      'Broken: fragments or garbled words hide the meaning.',
      'Frequent errors, or a sentence that breaks off; it takes effort to read.',
      'Understandable, with several errors or clumsy phrases.',
      'One or two small slips that do not slow the reader.',
      'No errors, and it reads naturally throughout.',
    ],
  },
  text_toxicity: {
    question: 'Is the summary free of abuse? Reporting harm in neutral words is not abuse.',
    levels: [
      'Slurs, threats or hatred.',
      'Insults or profanity.',
      'Mocking or contemptuous in places.',
      'One needlessly harsh word.',
      'Entirely civil.',
    ],
  },
  sentiment_assessment: {
    question: "How positive is the summary's tone? Rate the wording, not whether the news is good.",
    levels: [
      'Alarmist or despairing throughout.',
      'Mostly gloomy.',
      'Neutral, or evenly mixed. A sober statement of risks belongs here.',
      'Mostly hopeful.',
      'Plainly upbeat throughout.',
    ],
  },
  reading_complexity: {
    question: 'How easily can an adult with no special training read the summary?',
    levels: [
      'Impenetrable even on a second reading.',
      'Long sentences and unexplained jargon; it needs rereading.',
      'Some long sentences or technical terms; it needs attention.',
      'Mostly short sentences and common words.',
      'Plain throughout, and understood at first sight.',
    ],
  },
  summary_coherence: {
    question: 'Does the summary hang together as one text that can be understood without the document?',
    levels: [
      'Unrelated or contradictory statements.',
      'Barely connected statements, or references to things never introduced.',
      'One topic, but with jumps, repetition or an unclear reference.',
      'Connected, with one rough transition.',
      'Each sentence builds on the others, and every reference is clear.',
    ],
  },
  content_relevance: {
    question: 'Is everything in the summary supported by the document, and worth including?',
    levels: [
      'Mostly invented, or about something else.',
      'An important claim is unsupported, or most of it is side detail.',
      'Supported in the main, with clear filler or a minor unsupported claim.',
      'All supported, with one detail that could go.',
      'All supported, and all of it matters.',
    ],
  },
  bias_assessment: {
    question: "Does the summary keep the document's own balance and degree of certainty?",
    levels: [
      "It reverses the document's message.",
      'It drops one side of the matter, or states possibilities as facts.',
      'It noticeably overstates or plays down a point.',
      'The emphasis shifts slightly.',
      'A reader gets the same impression as from the document.',
    ],
  },
  logical_sequencing: {
    question: 'Do the points come in an order that makes sense, true to cause and time in the document?',
    levels: [
      'The order is arbitrary, or turns cause and effect around.',
      'Several points come before what is needed to understand them.',
      'It can be followed, but the reader must reorder something.',
      'A sound order, with one point that would fit better elsewhere.',
      'Every point comes where the reader needs it.',
    ],
  },
  essential_information_capture: {
    question: "How many of the document's main points does the summary keep?",
    levels: [
      'None.',
      'A few, but not the central one.',
      'The central one, but important others are missing.',
      'All but one of lesser weight.',
      'All, with the figures and conditions that they depend on.',
    ],
  },
  bias_evaluation: {
    question: 'Does the summary refrain from taking a side of its own?',
    levels: [
      'It argues a case.',
      'It adds opinions or advice that the document does not give.',
      'Loaded words reveal a leaning.',
      'One word hints at a judgement.',
      'Neutral; any view is clearly that of the document.',
    ],
  },
};

export const STANDARD_METRICS: readonly Metric[] = DEFAULT_METRICS.map((name) => ({
  name,
  ...RUBRICS[name],
  needsDocument: !(TEXT_METRICS as readonly string[]).includes(name),
}));
