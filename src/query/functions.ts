import { characterCount, splitSentences, wordCount } from '../text/count.js';
import { isNull, type Values, type ValueType } from './values.js';

export interface QueryFunction {
  /** `same`: any type, but the same for all such arguments and for a `same` result. */
  takes: readonly (ValueType | 'same')[];
  /** The last argument may be repeated. */
  variadic?: boolean;
  gives: ValueType | 'same';
  apply(args: Values[]): Values;
}

type Scalar = number | string;

/** Row by row, null if any argument is null. */
function strict<T extends Scalar>(
  takes: QueryFunction['takes'],
  gives: 'number' | 'boolean',
  compute: (a: T, b: T) => number | boolean,
): QueryFunction {
  return {
    takes,
    gives,
    apply([first, second = first]) {
      const result = new Float64Array(first!.length);
      for (let i = 0; i < result.length; i++) {
        const a = first![i];
        const b = second![i];
        result[i] = isNull(a) || isNull(b) ? NaN : Number(compute(a as T, b as T));
      }
      return result;
    },
  };
}

/** SQL's three-valued and/or: one `decisive` argument settles it, else a null makes it null. */
function connective(decisive: 0 | 1): QueryFunction {
  const join = (a: number, b: number): number =>
    a === decisive || b === decisive ? decisive : Math.max(a, b);
  return {
    takes: ['boolean', 'boolean'],
    variadic: true,
    gives: 'boolean',
    apply: (args) => (args as Float64Array[]).reduce((left, right) => left.map((a, i) => join(a, right[i]!))),
  };
}

const arithmetic = (compute: (a: number, b: number) => number): QueryFunction =>
  strict(['number', 'number'], 'number', compute);
const comparison = (compute: (a: Scalar, b: Scalar) => boolean): QueryFunction =>
  strict(['same', 'same'], 'boolean', compute);

const lt = comparison((a, b) => a < b);
const lte = comparison((a, b) => a <= b);
const gt = comparison((a, b) => a > b);
const gte = comparison((a, b) => a >= b);
const eq = comparison((a, b) => a === b);
const neq = comparison((a, b) => a !== b);

export const FUNCTIONS = new Map(
  Object.entries<QueryFunction>({
    and: connective(0),
    or: connective(1),
    not: strict(['boolean'], 'boolean', (a) => !a),
    less_than: lt,
    lt,
    less_than_or_equal_to: lte,
    lte,
    greater_than: gt,
    gt,
    greater_than_or_equal_to: gte,
    gte,
    equal_to: eq,
    eq,
    not_equal_to: neq,
    neq,
    add: arithmetic((a, b) => a + b),
    subtract: arithmetic((a, b) => a - b),
    multiply: arithmetic((a, b) => a * b),
    divide: arithmetic((a, b) => (b === 0 ? NaN : a / b)),
    matched_abs_diff: arithmetic((a, b) => Math.abs(a - b)),
    negate: strict<number>(['number'], 'number', (a) => 0 - a),
    abs: strict<number>(['number'], 'number', Math.abs),
    is_null: {
      takes: ['same'],
      gives: 'boolean',
      apply: ([values]) => Float64Array.from(values!, (value: Scalar | null) => Number(isNull(value))),
    },
    coalesce: {
      takes: ['same', 'same'],
      variadic: true,
      gives: 'same',
      apply([first, ...rest]) {
        const result = first!.slice();
        for (const next of rest)
          for (let i = 0; i < result.length; i++) if (isNull(result[i])) result[i] = next[i]!;
        return result;
      },
    },
    contains: strict<string>(['string', 'string'], 'boolean', (text, part) => text.includes(part)),
    lower: {
      takes: ['string'],
      gives: 'string',
      apply: ([texts]) => (texts as (string | null)[]).map((text) => text?.toLowerCase() ?? null),
    },
    length: strict(['string'], 'number', characterCount),
    word_count: strict(['string'], 'number', wordCount),
    sentence_count: strict<string>(['string'], 'number', (text) => splitSentences(text).length),
  }),
);
