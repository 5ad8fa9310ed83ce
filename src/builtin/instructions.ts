import { parsePassage, type Sentence } from './passage.js';
import { toneOf } from './tone.js';

/** What an extractive summarizer can take from a prompt. */
export interface Instructions {
  sentenceCount: number;
  /** How well a sentence answers the prompt: 0 for not at all, about 1 for well. */
  fit(sentence: Sentence): number;
}

const DEFAULT_SENTENCES = 3;
const MAX_SENTENCES = 50;
const NUMBERS = 'one two three four five six seven eight nine ten eleven twelve'.split(' ');
const STATED_LENGTH = new RegExp(
  String.raw`\b(${NUMBERS.join('|')}|single|[1-9]\d{0,5})[\s-]{1,9}(?:(?!of\b|per\b)[a-z]{1,12},?\s){0,2}sentences?\b`,
  'g',
);

/** A prompt names a kind of content ("figures") with words that the content itself does not use. */
const CONTENT_KINDS: { asked: RegExp; metBy: (sentence: Sentence) => boolean }[] = [
  {
    asked: /\b(?:figures?|numbers?|amounts?|quantit|analy[stz])/,
    metBy: ({ text }) => /[%$€£¥]|\d[.,]\d/.test(text),
  },
  {
    asked: /\b(?:risks?|critical|weakness|threat|concern|s[ck]eptic)/,
    metBy: (sentence) => toneOf([sentence]).negative > 0,
  },
  {
    asked: /\b(?:strengths?|opportunit|positive|optimis|upbeat)/,
    metBy: (sentence) => toneOf([sentence]).positive > 0,
  },
  {
    asked: /\b(?:story|narrat|chronolog|timeline)/,
    metBy: ({ text }) => /\b(?:(?:19|20)\d\d|last year|began|since|after|then)\b/i.test(text),
  },
];

export function readInstructions(instructions: string): Instructions {
  const lower = instructions.toLowerCase();
  const { index } = parsePassage(instructions);
  const interests = CONTENT_KINDS.filter(({ asked }) => asked.test(lower));
  return {
    sentenceCount: statedLength(lower) ?? DEFAULT_SENTENCES,
    fit(sentence) {
      let shared = 0;
      for (const term of sentence.terms) if (index.has(term)) shared++;
      const met = interests.filter(({ metBy }) => metBy(sentence)).length;
      // A shared word counts for less in a longer prompt.
      return Math.min(1.5, (1.5 * shared) / Math.sqrt(index.size + 1)) + met / (2 * interests.length || 1);
    },
  };
}

/** The last one stated wins, because the summary prompt follows the system prompt. */
function statedLength(instructions: string): number | undefined {
  const stated = [...instructions.matchAll(STATED_LENGTH)].at(-1)?.[1];
  if (stated === undefined) return undefined;
  return stated === 'single' ? 1 : Math.min(MAX_SENTENCES, NUMBERS.indexOf(stated) + 1 || Number(stated));
}
