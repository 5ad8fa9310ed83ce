import { type Random, shuffle } from '../base/random.js';
import { endsSentence, splitSentences } from '../text/sentences.js';
import { readInstructions } from './instructions.js';
import { parsePassage } from './passage.js';
import { rankSentences } from './rank.js';

export const BUILTIN_MODELS = ['ranked', 'lead', 'shuffled'] as const;
export type BuiltinModel = (typeof BUILTIN_MODELS)[number];

export interface SummarizeOptions {
  model: BuiltinModel;
  /** The system prompt and the summary prompt, without the document. */
  instructions: string;
  /** How freely `ranked` samples. At 0 it always gives the same summary. */
  temperature?: number;
  maxTokens?: number;
  random: Random;
}

const DEFAULT_TEMPERATURE = 0.8;
const CHARACTERS_PER_TOKEN = 4;

/** An extractive summary. It is empty only for a document with no words. */
export function summarize(document: string, options: SummarizeOptions): { text: string; cutOff: boolean } {
  const text = pickSentences(document, options).map(asSentence).join(' ');
  const limit = (options.maxTokens ?? Infinity) * CHARACTERS_PER_TOKEN;
  if (text.length <= limit) return { text, cutOff: false };
  return {
    text: text
      .slice(0, limit)
      .replace(/[\uD800-\uDBFF]$/, '')
      .trimEnd(),
    cutOff: true,
  };
}

function pickSentences(document: string, options: SummarizeOptions): string[] {
  const { model, temperature = DEFAULT_TEMPERATURE, random } = options;
  const request = readInstructions(options.instructions);
  switch (model) {
    case 'lead':
      return splitSentences(document).slice(0, request.sentenceCount);
    case 'shuffled':
      return shuffle(splitSentences(document), random).slice(0, request.sentenceCount);
    case 'ranked':
      return rankSentences(parsePassage(document), request, temperature, random).map(({ text }) => text);
  }
}

/** One line with a full stop, so that a heading or a list does not run into the next sentence. */
function asSentence(sentence: string): string {
  const line = sentence.replace(/^[ \t]{0,8}[-*•]\s/gm, '').replace(/\s+/g, ' ');
  return endsSentence(line) ? line : `${line.replace(/[,;:]$/, '')}.`;
}
