import * as z from 'zod';
import { characterCount } from '../../text/characters.js';
import { splitSentences } from '../../text/sentences.js';
import { wordCount } from '../../text/words.js';
import { unsupportedShare } from '../../text/figures/support.js';
import { readingEase } from '../../text/readability.js';
import { rouge, type RougeOptions } from './rouge.js';

/** A column that is computed from others of the same row, at no cost. */
export interface Descriptor<Params = unknown, Input = never> {
  name: string;
  /** What it gives, for the reference and for editors. */
  help?: string;
  gives: 'int' | 'float' | 'boolean' | 'string';
  /** 2 where it compares a column with another, by default the document. */
  inputs: 1 | 2;
  /** Default: text. An embedding is a list of numbers. */
  takes?: 'text' | 'embedding';
  /** The schema of its further keys in the config. */
  params?: z.ZodType<Params>;
  /** Change it when `compute` changes, so that stored values are computed afresh. */
  version?: string | number;
  /** Its values depend on the project's `language`, so stored ones are computed afresh when that changes. */
  usesLanguage?: boolean;
  /** It is null, with a notice, in a project of another language and for a text in another script. */
  englishOnly?: boolean;
  /** Never called with a null, for which the result is null. */
  compute(values: [Input, Input], params: Params, language: string): number | boolean | string | null;
}

const none = z.strictObject({});

/** A descriptor with no further keys, of one text or of a text and its source. */
function ofText(
  name: string,
  gives: Descriptor['gives'],
  inputs: 1 | 2,
  compute: (text: string, source: string, language: string) => number | null,
): Descriptor {
  return {
    name,
    gives,
    inputs,
    params: none,
    compute: ([text, source], _, language) => compute(text, source, language),
  };
}

const rougeParams = z.strictObject({
  variant: z
    .preprocess((value) => String(value).toLowerCase(), z.enum(['1', '2', 'l']))
    .default('l')
    .meta({
      description:
        'Single words (1), pairs of words (2) or the longest common subsequence (`l`, the default).',
      type: ['string', 'integer'],
      enum: [1, 2, '1', '2', 'l', 'L'],
    }),
  measure: z.enum(['f1', 'precision', 'recall']).default('f1').describe('Which figure to give.'),
});

const regexParams = z
  .strictObject({
    pattern: z.string().describe('A JavaScript regular expression.'),
    ignore_case: z.boolean().default(false).describe('Whether upper and lower case match each other.'),
  })
  .transform(({ pattern, ignore_case }, context) => {
    try {
      return new RegExp(pattern, ignore_case ? 'i' : '');
    } catch (error) {
      context.addIssue({ code: 'custom', path: ['pattern'], message: (error as Error).message });
      return z.NEVER;
    }
  });

function cosine([a, b]: [number[], number[]]): number | null {
  const dot = (x: number[], y: number[]): number => x.reduce((sum, value, i) => sum + value * y[i]!, 0);
  return a.length === b.length && !a.concat(b).some((value) => value === null)
    ? dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))
    : null;
}

export const DESCRIPTORS: readonly Descriptor[] = [
  { ...ofText('length', 'int', 1, characterCount), help: 'The number of characters.' },
  { ...ofText('words', 'int', 1, wordCount), help: 'The number of words, in any script.', version: 2 },
  {
    ...ofText('sentences', 'int', 1, (text) => splitSentences(text).length),
    help: 'The number of sentences, in any script.',
    version: 2,
  },
  {
    ...ofText('readability', 'float', 1, (text) => readingEase(text)),
    help: 'Flesch reading ease: higher is easier. It is null in another `language` than English, and for a text whose letters are mostly not Latin.',
    version: 2,
    englishOnly: true,
  },
  {
    name: 'regex',
    help: 'Whether `pattern` matches anywhere in the text.',
    gives: 'boolean',
    inputs: 1,
    params: regexParams,
    compute: ([text], pattern: RegExp) => pattern.test(text),
  },
  {
    ...ofText('compression', 'float', 2, (text, source) => characterCount(text) / characterCount(source)),
    help: 'The length of the text over that of `against`, in characters.',
  },
  {
    name: 'rouge',
    help: 'The ROUGE overlap with `against`, on lower-cased words, with no stemming.',
    gives: 'float',
    inputs: 2,
    params: rougeParams,
    version: 2,
    compute: ([text, reference], options: RougeOptions) => rouge(text, reference, options),
  },
  {
    ...ofText('unsupported_numbers', 'float', 2, unsupportedShare),
    help: "The share of the text's figures that `against` does not support, or 0 where it has none.",
    version: 2,
    usesLanguage: true,
  },
  {
    name: 'similarity',
    help: 'The cosine of the embeddings of the two columns. Name text columns that `embeddings` covers, or columns that are lists of numbers.',
    gives: 'float',
    inputs: 2,
    takes: 'embedding',
    params: none,
    compute: cosine,
  },
];
