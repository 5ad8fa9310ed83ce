import * as z from 'zod';
import { roundingErrorOf, roundWithin } from '../base/rounding.js';

export type Value = number | string;

/** An assertion with its params filled in. */
export interface Check {
  holds(value: Value): boolean;
  /** Such as "> 0.01". */
  symbols: string;
  /** Such as "is above 0.01". */
  words: string;
  /** The type of value that it can check. */
  takes: 'number' | 'string';
  /** The lower and the upper threshold; infinite on a side that has none. */
  bounds: [number, number];
}

/** A value within this share of a threshold counts as equal to it, so 0.1 + 0.2 equals 0.3. */
const RELATIVE_TOLERANCE = 1e-12;

function compare(value: Value, threshold: number): number {
  const gap = Number(value) - threshold;
  return Math.abs(gap) <= RELATIVE_TOLERANCE * Math.abs(threshold) ? 0 : gap;
}

function ordering(symbol: string, words: string, holds: (gap: number) => boolean): z.ZodType<Check> {
  return z
    .strictObject({ other: z.number().describe('The threshold.') })
    .transform(({ other }): Check => ({
      holds: (value: Value) => holds(compare(value, other)),
      symbols: `${symbol} ${other}`,
      words: `is ${words} ${other}`,
      bounds: holds(1) ? [other, Infinity] : [-Infinity, other],
      takes: 'number',
    }))
    .describe(`The value is ${words} \`other\`.`);
}

function equality(symbol: string, words: string, wanted: boolean): z.ZodType<Check> {
  return z
    .strictObject({
      other: z.union([z.number(), z.string(), z.boolean()]).describe('The value to compare with.'),
    })
    .transform(({ other }) => ({
      holds: (value: Value) =>
        (typeof other === 'string' ? value === other : compare(value, Number(other)) === 0) === wanted,
      symbols: `${symbol} ${JSON.stringify(other)}`,
      words: `${words} ${JSON.stringify(other)}`,
      bounds: [Number(other), Number(other)] as Check['bounds'],
      takes: typeof other === 'string' ? ('string' as const) : ('number' as const),
    }))
    .describe(`The value ${words} \`other\`.`);
}

function within(value: Value, lower: number, upper: number): boolean {
  return compare(value, lower) >= 0 && compare(value, upper) <= 0;
}

function range(word: string, wanted: boolean): z.ZodType<Check> {
  return z
    .strictObject({
      lower: z.number().describe('The lower end.'),
      upper: z.number().describe('The upper end.'),
    })
    .refine(({ lower, upper }) => lower <= upper, '"lower" is above "upper"')
    .transform(({ lower, upper }) => ({
      holds: (value: Value) => within(value, lower, upper) === wanted,
      symbols: `${word} ${lower} and ${upper}`,
      words: `is ${word} ${lower} and ${upper}`,
      bounds: [lower, upper] as Check['bounds'],
      takes: 'number' as const,
    }))
    .describe(`The value is ${word} \`lower\` and \`upper\`. The ends count as between.`);
}

function closeTo({ other, tolerance }: { other: number; tolerance: number }): Check {
  const error = roundingErrorOf(other) + roundingErrorOf(tolerance);
  const bounds: Check['bounds'] = [
    roundWithin(other - tolerance, error),
    roundWithin(other + tolerance, error),
  ];
  return {
    holds: (value) => within(value, ...bounds),
    symbols: `${other} ± ${tolerance}`,
    words: `is within ${tolerance} of ${other}`,
    bounds,
    takes: 'number',
  };
}

/**
 * Returns 0 or a threshold of `check` in place of a value that only rounding error separates from it. The verdict
 * stores the result, so the stored value always agrees with the test's status.
 */
export function withoutRoundingError(value: number, error: number, check: Check): number {
  if (!Number.isFinite(error)) return value;
  if (Math.abs(value) <= error) return 0;
  const threshold = check.bounds.find((bound) => Math.abs(value - bound) <= error);
  return threshold !== undefined && check.holds(threshold) !== check.holds(value) ? threshold : value;
}

/** Each assertion is the schema of its params, which parses to a Check. */
export const ASSERTIONS = new Map(
  Object.entries<z.ZodType<Check>>({
    equal_to: equality('=', 'is', true),
    not_equal_to: equality('!=', 'is not', false),
    less_than: ordering('<', 'below', (gap) => gap < 0),
    less_than_or_equal_to: ordering('<=', 'at most', (gap) => gap <= 0),
    greater_than: ordering('>', 'above', (gap) => gap > 0),
    greater_than_or_equal_to: ordering('>=', 'at least', (gap) => gap >= 0),
    close_to: z
      .strictObject({
        other: z.number().describe('The value to compare with.'),
        tolerance: z.number().nonnegative().describe('The largest distance that passes.'),
      })
      .transform(closeTo)
      .describe('The value is within `tolerance` of `other`, the ends included.'),
    between: range('between', true),
    outside: range('outside', false),
  }),
);
