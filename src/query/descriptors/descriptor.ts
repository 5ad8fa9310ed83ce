import * as z from 'zod';
import { characterCount, splitSentences, wordCount } from '../../text/count.js';
import { unsupportedShare } from '../../text/figures.js';
import { readingEase } from '../../text/readability.js';
import { rouge, type RougeOptions } from './rouge.js';

/** A column that is computed from others of the same row, at no cost. */
export interface Descriptor<Params = unknown, Input = never> {
  name: string;
  gives: 'int' | 'float' | 'boolean' | 'string';
  /** 2 where it compares a column with another, by default the document. */
  inputs: 1 | 2;
  /** Default: text. An embedding is a list of numbers. */
  takes?: 'text' | 'embedding';
  /** The schema of its further keys in the config. */
  params?: z.ZodType<Params>;
  /** Change it when `compute` changes, so that stored values are computed afresh. */
  version?: string | number;
  /** Never called with a null, for which the result is null. */
  compute(values: [Input, Input], params: Params): number | boolean | string | null;
}

const none = z.strictObject({});

/** A descriptor with no further keys, of one text or of a text and its source. */
function ofText(
  name: string,
  gives: Descriptor['gives'],
  inputs: 1 | 2,
  compute: (text: string, source: string) => number | null,
): Descriptor {
  return { name, gives, inputs, params: none, compute: ([text, source]) => compute(text, source) };
}

const rougeParams = z.strictObject({
  variant: z.preprocess((value) => String(value).toLowerCase(), z.enum(['1', '2', 'l'])).default('l'),
  measure: z.enum(['f1', 'precision', 'recall']).default('f1'),
});

const regexParams = z
  .strictObject({ pattern: z.string(), ignore_case: z.boolean().default(false) })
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
  ofText('length', 'int', 1, characterCount),
  ofText('words', 'int', 1, wordCount),
  ofText('sentences', 'int', 1, (text) => splitSentences(text).length),
  ofText('readability', 'float', 1, readingEase),
  {
    name: 'regex',
    gives: 'boolean',
    inputs: 1,
    params: regexParams,
    compute: ([text], pattern: RegExp) => pattern.test(text),
  },
  ofText('compression', 'float', 2, (text, source) => characterCount(text) / characterCount(source)),
  {
    name: 'rouge',
    gives: 'float',
    inputs: 2,
    params: rougeParams,
    compute: ([text, reference], options: RougeOptions) => rouge(text, reference, options),
  },
  ofText('unsupported_numbers', 'float', 2, unsupportedShare),
  { name: 'similarity', gives: 'float', inputs: 2, takes: 'embedding', params: none, compute: cosine },
];
