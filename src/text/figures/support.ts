import { firstWhere } from '../../base/search.js';
import { hedgeOf, isClaim, isName, isPercent, readingsOf } from './kinds.js';
import { exact, type Figure, readFigures } from './read.js';

/** "$1 billion" is not a fair rounding of $1.4 billion. */
const MAX_ROUNDING = 0.1;

type Range = readonly [low: number, high: number];

/** Tells whether one of the values lies in a range. */
function searchable(values: number[]): (range: Range) => boolean {
  const sorted = Float64Array.from(values).sort();
  return ([low, high]) => sorted[firstWhere(sorted, (value) => value >= low)]! <= high;
}

/** The values that round to `value`, with a last digit worth `step`. */
function roundedFrom(value: number, step: number): Range {
  const distance = Math.min(step / 2, MAX_ROUNDING * value);
  return [exact(value - distance), exact(value + distance)];
}

/** What the last digit that is no zero is worth: 100 for 1,200. */
function lastSignificant({ value, step }: Figure): number {
  let worth = step;
  while (worth < value && exact(value / worth) % 10 === 0) worth = exact(worth * 10);
  return worth;
}

const isYear = (value: number): boolean => Number.isInteger(value) && value >= 1900 && value <= 2100;

/** The values that a figure may stand for, or undefined where it is meant exactly. */
function rangeOf(figure: Figure): Range | undefined {
  const { value, step } = figure;
  const hedge = isYear(value) && value % 100 !== 0 ? undefined : hedgeOf(figure);
  if (hedge === 'about') return roundedFrom(value, lastSignificant(figure));
  if (hedge === 'over')
    return [roundedFrom(value, step)[0], roundedFrom(value, 2 * lastSignificant(figure))[1]];
  // A plain whole number is a count or a year.
  return step !== 1 || isPercent(figure) ? roundedFrom(value, step) : undefined;
}

/** The figures that a text claims, and those of them that its source does not support. */
export function checkFigures(
  text: string,
  source: string,
  language?: string,
): { claimed: Figure[]; unsupported: Figure[] } {
  const claimed = readFigures(text, language).filter(isClaim);
  if (claimed.length === 0) return { claimed, unsupported: [] };
  const given = readFigures(source, language);
  // "FY2024" gives a year, but "COVID-19" gives no 19.
  const has = searchable(
    given.flatMap((figure) => (isName(figure) ? readingsOf(figure).filter(isYear) : readingsOf(figure))),
  );
  const hasPercent = searchable(given.filter(isPercent).map(({ value }) => value));
  const isSupported = (figure: Figure): boolean => {
    if (readingsOf(figure).some((value) => has([value, value]))) return true;
    const range = rangeOf(figure);
    return range !== undefined && (isPercent(figure) ? hasPercent : has)(range);
  };
  return { claimed, unsupported: claimed.filter((figure) => !isSupported(figure)) };
}

/** The share of the figures of `text` that `source` does not support; 0 where it has none. */
export function unsupportedShare(text: string, source: string, language?: string): number {
  const { claimed, unsupported } = checkFigures(text, source, language);
  return unsupported.length / (claimed.length || 1);
}

/**
 * Whether an answer has every number of the right answer. This is stricter than support: Q3 is no answer for Q2, and
 * only a figure with a scale word may be rounded.
 */
export function hasAllNumbers(answer: string, reference: string, language?: string): boolean {
  const valuesOf = ({ value, unscaled }: Figure): number[] => [value, unscaled ?? value];
  const has = searchable(readFigures(answer, language).flatMap(valuesOf));
  return readFigures(reference, language).every(
    (figure) =>
      figure.vague ||
      valuesOf(figure).some((value) => has([value, value])) ||
      (figure.scale > 1 && has(roundedFrom(figure.value, figure.step))),
  );
}
