/** What the text around a number says of it. */
import { exact, type Figure } from './read.js';

const GLUED_LETTERS = /[\p{Lu}\p{Ll}]+$/u;
const CAPITALIZED_AND_HYPHEN = /\p{Lu}\p{L}*[-‑]$/u;
const CURRENCY_WORDS = ['RMB', 'Rs', 'Rp', 'kr', 'R'];
let currencies: ReadonlySet<string> | undefined;

function isCurrency(letters: string): boolean {
  currencies ??= new Set([...Intl.supportedValuesOf('currency'), ...CURRENCY_WORDS]);
  return currencies.has(letters);
}

/** Digits that are part of a name: Q2, B2B, COVID-19, 5G, 4Q24, 10-K. */
export function isName({ before, after, value, scale, step }: Figure): boolean {
  const glued = GLUED_LETTERS.exec(before)?.[0];
  if (glued) return !isCurrency(glued);
  // The second half of "$2M-3M" follows a capital and a hyphen too.
  if (scale > 1 || step < 1 || isPercentSign(after)) return false;
  if (CAPITALIZED_AND_HYPHEN.test(before)) return true;
  // "10X" is a multiple, and "12V", "60W", "5L", "5T" and "30C" have units.
  return value < 100 && /^(?:[-‑][A-Z]|(?![XVWLTCF])[A-Z])(?![\p{Lu}\p{Ll}])/u.test(after);
}

/** "1." or "1)" at the start of a line, or "(1)" anywhere. */
function isListMarker({ before, after, value, step }: Figure): boolean {
  if (step !== 1 || value >= 100) return false;
  if (/(?:^|\n)[\s#*>-]{0,8}$/.test(before)) return /^(?:[.)]\**\s+\S|[、．）])/.test(after);
  return value < 10 && /[\s(（]$/.test(before) && /^[)）]/.test(after) && !/\([^()]+$/.test(before);
}

/** "2nd", like the word "second", more often names a thing than counts. */
function isSmallOrdinal({ before, after, value }: Figure): boolean {
  return (
    value < 10 &&
    (/^(?:st|nd|rd|th|er|re|e|ème|º|ª|\.\s?(?:Quartal|Halbjahr))(?!\p{L})/u.test(after) ||
      /[第제]$/.test(before))
  );
}

/** Whether a reader would take it as a claim that can be checked. */
export function isClaim(figure: Figure): boolean {
  return !figure.vague && !isName(figure) && !isListMarker(figure) && !isSmallOrdinal(figure);
}

const isPercentSign = (after: string): boolean => /^\s?[%％٪﹪]/.test(after);
const PERCENT_WORD =
  /^[\s-]?(?:per ?cent|pct|pour ?cent|prozent|pro[cs]ent|por ?c(?:ie|e)nto|процент|パーセント|퍼센트|प्रतिशत|फ़?ीसदी|(?:في |ب)الم(?:ا)?ئة)/iu;

export function isPercent({ before, after }: Figure): boolean {
  return (
    isPercentSign(after) ||
    PERCENT_WORD.test(after) ||
    /(?:(?<![\d\s])\s?[%٪]|^[%٪]|\s[%٪]|百分之|yüzde |ร้อยละ ?)$/u.test(before)
  );
}

/** The values that say the same in another unit or form, its own among them. */
export function readingsOf(figure: Figure): number[] {
  const { value, unscaled, before, after } = figure;
  const readings = [value, unscaled ?? value];
  if (/^[\s-]?(?:cents?|pence|basis[\s-]points?|bps?)\b/i.test(after)) readings.push(exact(value / 100));
  // Chinese and Japanese count in tenths: 3成 and 3割 are 30%.
  if (value <= 10 && /^[成割]/.test(after)) readings.push(exact(value * 10));
  if (figure.vague && value === 0.5) readings.push(50);
  if (isShortYear(value, before)) readings.push(2000 + value, 1900 + value);
  return readings;
}

/** '24, FY24, 4Q24, and the end of 2023-24. */
function isShortYear(value: number, before: string): boolean {
  return (
    value < 100 && /(?:['’‘]|\b(?:[FC]Y|fiscal(?: year)?) ?|\b[1-4][QH]|\b(?:19|20)\d\d[-–/])$/i.test(before)
  );
}

/** How the word before a figure loosens it. The words are English. */
export function hedgeOf({ before }: Figure): 'about' | 'over' | undefined {
  if (
    /(?:\b(?:about|around|approximately|roughly|nearly|almost|some|close to) |[~≈] ?)\p{Sc}?$/iu.test(before)
  )
    return 'about';
  return /\b(?:over|more than|above|exceeding|at least) \p{Sc}?$/iu.test(before) ? 'over' : undefined;
}
