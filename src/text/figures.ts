import { firstWhere } from '../base/search.js';

/** A number as a text states it. */
interface Figure {
  value: number;
  /** Half a unit of its last digit where a word such as "million" shows that it may be rounded; else 0. */
  tolerance: number;
  /** Its value if its "m" or "mm" is a length and no million. */
  unscaled?: number;
  /** It is a word below ten, such as "one", which is often no figure at all. */
  spelled: boolean;
}

const SCALES: Record<string, number> = {
  thousand: 1e3,
  k: 1e3,
  million: 1e6,
  m: 1e6,
  mn: 1e6,
  mm: 1e6,
  billion: 1e9,
  b: 1e9,
  bn: 1e9,
  trillion: 1e12,
  tn: 1e12,
};
/** "$1 billion" is not a fair rounding of $1.4 billion. */
const MAX_ROUNDING = 0.1;

const UNITS =
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(
    ' ',
  );
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
export const NUMBER_WORDS: ReadonlyMap<string, number> = new Map([
  ...UNITS.map((word, i) => [word, i] as const),
  ...TENS.map((word, i) => [word, 20 + 10 * i] as const),
]);

const DIGITS = String.raw`(?<![\d.])(?:\d{1,3}(?:[,\u00a0\u202f]\d{3}(?!\d)){1,6}|\d{1,24})(?:\.\d{1,12})?|(?<![\w.])\.\d{1,12}`;
const SPELLED = String.raw`\b(?:(?:${TENS.join('|')})(?:-(?:${UNITS.slice(1, 10).join('|')}))?|${UNITS.join('|')})\b`;
const FIGURE = new RegExp(
  String.raw`([$€£] ?)?(?:(${DIGITS})|(${SPELLED}))([\s-]{1,3}hundred\b)?(?:[\s-]{0,3}(thousand|[mb]illion|trillion|bn|mn)\b|( ?)(k|mm?|b|tn)\b)?`,
  'gi',
);

/** In "2 to 3 million", "$2-3M" and "between 2 and 3 million" the scale is that of both. A year never starts such a range. */
const SHORT = String.raw`\d{1,3}(?:\.\d{1,3})?`;
const RANGE = new RegExp(
  String.raw`(?<![\d.,])(${SHORT})((?: ?[-–] ?| to |(?<=between [$€£]?${SHORT}) and )[$€£]?${SHORT})( ?(?:thousand|[mb]illion|trillion|bn|mn|tn|k|mm?|b)\b)`,
  'gi',
);

/** The numbers of a text, written the English way. Signs, currencies and per cent are ignored. */
function figuresIn(text: string): Figure[] {
  return Array.from(
    text.replace(RANGE, '$1$3$2$3').matchAll(FIGURE),
    ([, currency, digits, spelled, hundred, word, gap, letter = '']) => {
      // A letter that stands apart is a scale only in a sum of money.
      const suffix = word ?? (gap && !currency ? '' : letter);
      const scale = (hundred ? 100 : 1) * (SCALES[suffix.toLowerCase()] ?? 1);
      const plain = digits?.replace(/[^\d.]/g, '');
      const value = plain === undefined ? spelledValue(spelled!) : Number(plain);
      const decimals = plain?.split('.')[1]?.length ?? 0;
      return {
        value: Number((value * scale).toPrecision(15)),
        tolerance: scale > 1 ? Math.min(10 ** -decimals / 2, MAX_ROUNDING * value) * scale : 0,
        unscaled: !currency && /^mm?$/.test(suffix) ? value : undefined,
        spelled: plain === undefined && scale === 1 && value < 10,
      };
    },
  );
}

function spelledValue(spelled: string): number {
  const words = spelled.toLowerCase().split('-');
  return words.reduce((sum, word) => sum + NUMBER_WORDS.get(word)!, 0);
}

/** The share of the figures of `text` that `source` lacks; 0 where it has none. A correctly rounded figure counts as present. */
export function unsupportedShare(text: string, source: string): number {
  const stated = figuresIn(text).filter(({ spelled }) => !spelled);
  const known = Float64Array.from(
    figuresIn(source).flatMap(({ value, unscaled }) => [value, unscaled ?? value]),
  ).sort();
  const has = (value: number, tolerance: number): boolean =>
    known[firstWhere(known, (other) => other >= value - tolerance)]! <= value + tolerance;
  const supported = ({ value, tolerance, unscaled }: Figure): boolean =>
    has(value, tolerance) || (unscaled !== undefined && has(unscaled, 0));
  return stated.filter((figure) => !supported(figure)).length / (stated.length || 1);
}
