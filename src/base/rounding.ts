/** Bounds on floating-point error: how far a computed number can be from what exact arithmetic would give. */

/** Covers reading a decimal into a double, and a few operations that made the number before it was stored. */
export const RELATIVE_ERROR = 2 * Number.EPSILON;

/** The error of a number as it was read, or the error that one operation adds to its result. Integers are exact. */
export function roundingErrorOf(value: number): number {
  return Number.isSafeInteger(value) || !Number.isFinite(value) ? 0 : RELATIVE_ERROR * Math.abs(value);
}

/** The short decimal within `error` of `value`, such as 0.1 for 0.3 - 0.2; `value` itself where there is none. */
export function roundWithin(value: number, error: number): number {
  if (!(error > 0)) return value;
  if (Math.abs(value) <= error) return 0;
  // Three digits above the error, few values are this near a decimal by chance.
  const decimals = Math.floor(-Math.log10(error)) - 3;
  const rounded = Number(`${Math.round(value * 10 ** decimals)}e${-decimals}`);
  return Math.abs(rounded - value) <= error ? rounded : value;
}
