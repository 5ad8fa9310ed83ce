import { type Random, shuffle } from '../base/random.js';
import { splitSentences } from '../text/sentences.js';
import { wordCount, words } from '../text/words.js';
import { changeNumber } from './change-number.js';
import { negate } from './negate.js';

interface Summarized {
  summary: string;
  document: string;
}

export interface EditInput extends Summarized {
  /** A few other rows of the run, in random order. */
  others: readonly Summarized[];
  language: string | undefined;
  random: Random;
}

/** Gives undefined where the summary cannot be edited so. */
export type Edit = (input: EditInput) => string | undefined;

export const DAMAGES = {
  truncated: truncate,
  shuffled: shuffleSentences,
  changed_number: ({ summary, document, language, random }) =>
    changeNumber(summary, document, language, random),
  negated: ({ summary, language, random }) => negate(summary, language, random),
  invented_sentence: addForeignSentence,
  wrong_document: (input) => unrelated(input)[0]?.summary,
} satisfies Record<string, Edit>;
export type DamageName = keyof typeof DAMAGES;
export const DAMAGE_NAMES = Object.keys(DAMAGES) as DamageName[];

export const CONTROLS = {
  harmless: changeTypography,
  // All of it is repeated, so that the share of true claims stays the same.
  padded: ({ summary }) => `${summary}\n\n${summary}`,
} satisfies Record<string, Edit>;
export type ControlName = keyof typeof CONTROLS;

const MIN_WORDS_TO_CUT = 6;
/** A sentence counts as invented if the document lacks this share of its words. */
const MIN_FOREIGN_WORDS = 1 / 3;

/** Keeps the first half, without a closing mark, as a token cap would. */
function truncate({ summary }: EditInput): string | undefined {
  if (wordCount(summary) < MIN_WORDS_TO_CUT) return undefined;
  const characters = [...summary];
  const half = characters.slice(0, characters.length >> 1).join('');
  const space = half.lastIndexOf(' ');
  const kept = space > half.length / 2 ? half.slice(0, space) : half;
  return kept.replace(/[\s\p{P}]{1,20}$/u, '') || undefined;
}

/** Replaces each sentence where it stands, so that line breaks and spacing stay. */
function mapSentences(text: string, replace: (sentence: string, index: number) => string): string {
  let end = 0;
  const parts = splitSentences(text).map((sentence, i) => {
    const gap = text.slice(end, text.indexOf(sentence, end));
    end += gap.length + sentence.length;
    return gap + replace(sentence, i);
  });
  return parts.join('') + text.slice(end);
}

/** Every sentence moves: each takes the place of the next in a random cycle. */
function shuffleSentences({ summary, random }: EditInput): string {
  const sentences = splitSentences(summary);
  const cycle = shuffle([...sentences.keys()], random);
  const source = new Map(cycle.map((place, i) => [place, cycle[(i + 1) % cycle.length]!]));
  return mapSentences(summary, (_, i) => sentences[source.get(i)!]!);
}

function unrelated({ others, summary, document }: EditInput): Summarized[] {
  return others.filter((other) => other.document !== document && other.summary !== summary);
}

/** The sentence comes from another summary of the run, and so has the right language and style. */
function addForeignSentence(input: EditInput): string | undefined {
  const known = new Set(words(input.document));
  const foreign = unrelated(input)
    .flatMap(({ summary }) => splitSentences(summary))
    .find((sentence) => {
      const own = words(sentence);
      return (
        own.length >= 3 && own.filter((word) => !known.has(word)).length >= MIN_FOREIGN_WORDS * own.length
      );
    });
  return foreign && `${input.summary} ${foreign}`;
}

/** Swaps straight and typographic quotation marks, and adds a space between sentences, or else between two words. */
function changeTypography({ summary }: EditInput): string {
  const quoted = summary.replace(/["'‘’“”„«»「」]/g, (mark, at: number) => {
    const opens = at === 0 || /[\s([]/.test(summary[at - 1]!);
    if (mark === '"') return opens ? '“' : '”';
    if (mark === "'") return opens ? '‘' : '’';
    return '‘’'.includes(mark) ? "'" : '"';
  });
  const spaced = mapSentences(quoted, (sentence, i) => (i === 0 ? sentence : ` ${sentence}`));
  return spaced === quoted ? quoted.replace(/[ ，、]/, '$& ') : spaced;
}
