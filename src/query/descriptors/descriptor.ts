import * as z from 'zod';
import { characterCount, splitSentences, wordCount } from '../../text/count.js';
import { unsupportedShare } from '../../text/figures.js';
import { readingEase } from '../../text/readability.js';
import { rouge } from './rouge.js';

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

function descriptor<Params, Input = string>(definition: Descriptor<Params, Input>): Descriptor {
  return definition;
}

const none = z.strictObject({});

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
  descriptor({
    name: 'length',
    gives: 'int',
    inputs: 1,
    params: none,
    compute: ([text]) => characterCount(text),
  }),
  descriptor({ name: 'words', gives: 'int', inputs: 1, params: none, compute: ([text]) => wordCount(text) }),
  descriptor({
    name: 'sentences',
    gives: 'int',
    inputs: 1,
    params: none,
    compute: ([text]) => splitSentences(text).length,
  }),
  descriptor({
    name: 'readability',
    gives: 'float',
    inputs: 1,
    params: none,
    compute: ([text]) => readingEase(text),
  }),
  descriptor({
    name: 'regex',
    gives: 'boolean',
    inputs: 1,
    params: regexParams,
    compute: ([text], pattern) => pattern.test(text),
  }),
  descriptor({
    name: 'compression',
    gives: 'float',
    inputs: 2,
    params: none,
    compute: ([text, source]) => characterCount(text) / characterCount(source),
  }),
  descriptor({
    name: 'rouge',
    gives: 'float',
    inputs: 2,
    params: z.strictObject({
      variant: z.preprocess((value) => String(value).toLowerCase(), z.enum(['1', '2', 'l'])).default('l'),
      measure: z.enum(['f1', 'precision', 'recall']).default('f1'),
    }),
    compute: ([text, reference], options) => rouge(text, reference, options),
  }),
  descriptor({
    name: 'unsupported_numbers',
    gives: 'float',
    inputs: 2,
    params: none,
    compute: ([text, source]) => unsupportedShare(text, source),
  }),
  descriptor<object, number[]>({
    name: 'similarity',
    gives: 'float',
    inputs: 2,
    takes: 'embedding',
    params: none,
    compute: cosine,
  }),
];
