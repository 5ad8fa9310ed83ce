import { roundingErrorOf } from '../base/rounding.js';
import { characterCount } from '../text/characters.js';
import { splitSentences } from '../text/sentences.js';
import { wordCount } from '../text/words.js';
import { errorAt, type Evaluated, isNull, type ValueType } from './values.js';

interface QueryFunction {
  /** `same`: any type, but the same for all such arguments and for a `same` result. */
  takes: readonly (ValueType | 'same')[];
  /** The last argument may be repeated. */
  variadic?: boolean;
  gives: ValueType | 'same';
  apply(args: Evaluated[]): Evaluated;
}

type Scalar = number | string;

/** Row by row, null if any argument is null. */
function strict<T extends Scalar>(
  takes: QueryFunction['takes'],
  gives: 'number' | 'boolean',
  compute: (a: T, b: T, errorA: number, errorB: number) => number | boolean,
): QueryFunction {
  return {
    takes,
    gives,
    apply([first, second = first]) {
      const result = new Float64Array(first!.values.length);
      for (let i = 0; i < result.length; i++) {
        const a = first!.values[i];
        const b = second!.values[i];
        result[i] =
          isNull(a) || isNull(b)
            ? NaN
            : Number(compute(a as T, b as T, errorAt(first!, i), errorAt(second!, i)));
      }
      return { values: result };
    },
  };
}

/** SQL's three-valued and/or: one `decisive` argument settles the result; otherwise a null gives null. */
function connective(decisive: 0 | 1): QueryFunction {
  const join = (a: number, b: number): number =>
    a === decisive || b === decisive ? decisive : Math.max(a, b);
  return {
    takes: ['boolean', 'boolean'],
    variadic: true,
    gives: 'boolean',
    apply: (args) => ({
      values: args
        .map(({ values }) => values as Float64Array)
        .reduce((left, right) => left.map((a, i) => join(a, right[i]!))),
    }),
  };
}

/** The error that a result inherits from its two arguments. */
type InheritedError = (a: number, b: number, errorA: number, errorB: number) => number;

const sumError: InheritedError = (_a, _b, errorA, errorB) => errorA + errorB;
const productError: InheritedError = (a, b, errorA, errorB) => errorA * Math.abs(b) + errorB * Math.abs(a);
const quotientError: InheritedError = (a, b, errorA, errorB) =>
  (errorA + errorB * Math.abs(a / b)) / Math.abs(b);

/** Null is NaN, so it spreads through arithmetic by itself. */
function arithmetic(compute: (a: number, b: number) => number, inherited: InheritedError): QueryFunction {
  return {
    takes: ['number', 'number'],
    gives: 'number',
    apply([first, second]) {
      const [a, b] = [first!.values, second!.values] as [Float64Array, Float64Array];
      const values = a.map((_, i) => compute(a[i]!, b[i]!));
      const errors = values.map((value, i) => {
        const error = inherited(a[i]!, b[i]!, errorAt(first!, i), errorAt(second!, i));
        return Number.isFinite(error) ? error + roundingErrorOf(value) : 0;
      });
      return { values, errors };
    },
  };
}

function signChange(compute: (a: number) => number): QueryFunction {
  return {
    takes: ['number'],
    gives: 'number',
    apply: ([arg]) => ({ values: (arg!.values as Float64Array).map(compute), errors: arg!.errors }),
  };
}

/** Numbers that differ by no more than their rounding errors are equal. */
function comparison(holds: (order: number) => boolean): QueryFunction {
  return strict(['same', 'same'], 'boolean', (a, b, errorA, errorB) => {
    const equal = a === b || (typeof a === 'number' && Math.abs(a - Number(b)) <= errorA + errorB);
    return holds(equal ? 0 : a < b ? -1 : 1);
  });
}

interface NamedFunction extends QueryFunction {
  /** What it gives for the arguments `a` and `b`, for the reference. */
  help: string;
}

const lt = { ...comparison((order) => order < 0), help: '`a < b`' };
const lte = { ...comparison((order) => order <= 0), help: '`a <= b`' };
const gt = { ...comparison((order) => order > 0), help: '`a > b`' };
const gte = { ...comparison((order) => order >= 0), help: '`a >= b`' };
const eq = { ...comparison((order) => order === 0), help: '`a = b`' };
const neq = { ...comparison((order) => order !== 0), help: '`a != b`' };

export const FUNCTIONS = new Map(
  Object.entries<NamedFunction>({
    and: { ...connective(0), help: 'Whether all are true. One false gives false, even beside a null.' },
    or: { ...connective(1), help: 'Whether any is true. One true gives true, even beside a null.' },
    not: { ...strict(['boolean'], 'boolean', (a) => !a), help: '`not a`' },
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
    add: { ...arithmetic((a, b) => a + b, sumError), help: '`a + b`' },
    subtract: { ...arithmetic((a, b) => a - b, sumError), help: '`a - b`' },
    multiply: { ...arithmetic((a, b) => a * b, productError), help: '`a * b`' },
    divide: {
      ...arithmetic((a, b) => (b === 0 ? NaN : a / b), quotientError),
      help: '`a / b`, or null where `b` is 0.',
    },
    matched_abs_diff: { ...arithmetic((a, b) => Math.abs(a - b), sumError), help: '`abs(a - b)`' },
    negate: { ...signChange((a) => 0 - a), help: '`-a`' },
    abs: { ...signChange(Math.abs), help: 'The absolute value.' },
    is_null: {
      help: 'Whether the value is null.',
      takes: ['same'],
      gives: 'boolean',
      apply: ([arg]) => ({
        values: Float64Array.from(arg!.values, (value: Scalar | null) => Number(isNull(value))),
      }),
    },
    coalesce: {
      help: 'The first argument that is not null.',
      takes: ['same', 'same'],
      variadic: true,
      gives: 'same',
      apply(args) {
        const source = (row: number): Evaluated =>
          args.find(({ values }) => !isNull(values[row])) ?? args[0]!;
        const values = args[0]!.values.slice();
        for (let row = 0; row < values.length; row++) values[row] = source(row).values[row]!;
        if (!args.some(({ errors }) => errors)) return { values };
        return { values, errors: (values as Float64Array).map((_, row) => errorAt(source(row), row)) };
      },
    },
    contains: {
      ...strict<string>(['string', 'string'], 'boolean', (text, part) => text.includes(part)),
      help: 'Whether the text `a` holds `b`, in the same case.',
    },
    lower: {
      help: 'The text in lower case.',
      takes: ['string'],
      gives: 'string',
      apply: ([texts]) => ({
        values: (texts!.values as (string | null)[]).map((text) => text?.toLowerCase() ?? null),
      }),
    },
    length: { ...strict(['string'], 'number', characterCount), help: 'The number of characters.' },
    word_count: { ...strict(['string'], 'number', wordCount), help: 'The number of words, in any script.' },
    sentence_count: {
      ...strict<string>(['string'], 'number', (text) => splitSentences(text).length),
      help: 'The number of sentences, in any script.',
    },
  }),
);
