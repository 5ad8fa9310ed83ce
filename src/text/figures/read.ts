import { type Notation, notationOf, withPlainDigits } from './notation.js';
import { HAN_DIGITS, IMPLIED_NUMBERS } from './number-words.js';

/** A number as a text states it. Its sign is not read. */
export interface Figure {
  value: number;
  /** What one unit of its last digit is worth: 100,000 in "1.4 million". */
  step: number;
  /** The product of the scale words at its end; 1 where it has none. */
  scale: number;
  /** Its value if its scale is not meant: "5m" may be a length, and "from 2 to 3 million" may start at 2. */
  unscaled?: number;
  /** Words that are often no figure at all: "one", "third", or the "million" of "a million". */
  vague: boolean;
  /** The text on either side, for telling what kind of figure it is. */
  before: string;
  after: string;
}

interface Token {
  kind: 'digits' | 'han' | 'word' | 'scale';
  text: string;
  value: number;
  decimals: number;
  start: number;
  end: number;
  /** The text since the token before. */
  gap: string;
}

const CONTEXT = 24;
/** No real figure has more tokens, and the limit keeps a run of scale words finite. */
const MAX_TOKENS = 16;

const CURRENCY_BEFORE = /\p{Sc}\s?$/u;
const CURRENCY_AFTER = /^\s?(?:\p{Sc}|EUR|USD|CHF|GBP|d['’]euros)/u;
const SHORT_GAP = /^[\s-]{0,3}$/;
const WORD_GAP = /^[\s-]{1,3}(?:(?:and|et|y|e)[\s-])?$/i;

/** The numbers of a text, in digits or in words. */
export function readFigures(original: string, language = 'en'): Figure[] {
  const text = withPlainDigits(original);
  const tokens = tokensOf(text, notationOf(language));
  const figures: Figure[] = [];
  let previous: Token[] = [];
  for (let i = 0; i < tokens.length;) {
    const group = [tokens[i++]!];
    while (
      i < tokens.length &&
      group.length < MAX_TOKENS &&
      continues(text, group, tokens[i]!, tokens[i + 1])
    )
      group.push(tokens[i++]!);
    if (group[0]!.kind === 'scale' && isAbbreviation(group[0]!)) continue;
    const figure = figureOf(text, group);
    if (
      previous.length === 1 &&
      isRange(figures.at(-1)!, text.slice(previous[0]!.end, group[0]!.start), figure)
    )
      shareScale(figures.at(-1)!, figure);
    figures.push(figure);
    previous = group;
  }
  return figures;
}

function tokensOf(text: string, { token, numbers, scales }: Notation): Token[] {
  let end = 0;
  return Array.from(text.matchAll(token), (match): Token => {
    const { whole, fraction = '', han, word, scale, scaleWord } = match.groups!;
    const gap = text.slice(end, match.index);
    end = match.index + match[0].length;
    const place = { text: match[0].toLowerCase(), start: match.index, end, gap };
    if (whole !== undefined) {
      const value = Number(`0${whole.replace(/\D/g, '')}.${fraction}`);
      return { ...place, kind: 'digits', value, decimals: fraction.length };
    }
    if (han !== undefined) {
      const digits = Array.from(han, (character) => HAN_DIGITS.get(character) ?? '.').join('');
      return { ...place, kind: 'han', value: Number(digits), decimals: digits.split('.')[1]?.length ?? 0 };
    }
    // A case-blind pattern also matches a few letters, such as ſ, that lower case does not map to the listed ones.
    if (word !== undefined)
      return { ...place, kind: 'word', value: numbers.get(place.text) ?? 0, decimals: 0 };
    return {
      ...place,
      kind: 'scale',
      value: scales.get((scale ?? scaleWord!).toLowerCase()) ?? 1,
      decimals: 0,
    };
  });
}

const isAbbreviation = ({ text }: Token): boolean => /^(?:[a-z]|mm|tn)$/.test(text);
const isEastAsian = ({ text }: Token): boolean => /^[\p{sc=Han}\p{sc=Hangul}]/u.test(text);

/** Whether `token` is a further part of the figure that `group` has begun. */
function continues(text: string, group: Token[], token: Token, next: Token | undefined): boolean {
  const last = group.at(-1)!;
  const { gap, value } = token;
  if (token.kind === 'scale') return multiplies(text, group, token);
  if (token.text === 'half') return gap === ' and a ';
  if (last.kind !== 'scale') {
    if (last.kind !== 'word' || token.kind !== 'word' || last.text === 'half') return false;
    if (gap === ' point ') return value < 10;
    // "twenty-five" and "soixante-douze", but not "twenty and five".
    const room = last.value >= 100 ? 100 : [60, 80].includes(last.value) ? 20 : last.value >= 20 ? 10 : 0;
    return last.value % 10 === 0 && value < room && WORD_GAP.test(gap) && !gap.includes('and');
  }
  // What follows a scale is a smaller part of the same sum: "1亿2000万", "1 crore 20 lakh", "two hundred and five".
  const ownScale = next?.kind === 'scale' && SHORT_GAP.test(next.gap) ? next.value : 1;
  if (value >= last.value || ownScale === last.value || (ownScale > last.value && last.value > 1000))
    return false;
  if (token.kind === 'word') return group[0]!.kind !== 'digits' && WORD_GAP.test(gap);
  if (isEastAsian(last) && gap === '') return true;
  return gap === ' ' && ownScale > 1 && value * ownScale < last.value;
}

function multiplies(text: string, group: Token[], scale: Token): boolean {
  const last = group.at(-1)!;
  if (last.text === 'half') return scale.gap === ' a ' || scale.gap === ' ';
  if (!SHORT_GAP.test(scale.gap) || (last.kind === 'word' && IMPLIED_NUMBERS.has(last.text))) return false;
  if (last.kind === 'scale') return scale.value > last.value && !isAbbreviation(last);
  if (!isAbbreviation(scale)) return true;
  // A letter that stands apart is a scale only in a sum of money, and "B2B" has none.
  if (last.kind !== 'digits' || /\d/.test(text.charAt(scale.end))) return false;
  return scale.gap === '' || (/^\s$/.test(scale.gap) && isMoney(text, group[0]!.start, scale.end));
}

function isMoney(text: string, start: number, end: number): boolean {
  return (
    CURRENCY_BEFORE.test(text.slice(Math.max(0, start - 2), start)) ||
    CURRENCY_AFTER.test(text.slice(end, end + 9))
  );
}

function figureOf(text: string, group: Token[]): Figure {
  const [first, last] = [group[0]!, group.at(-1)!];
  const parts: number[] = [];
  let [step, scale] = [1, 1];
  for (const token of group) {
    if (token.kind === 'scale') {
      // A scale multiplies all smaller parts before it: "two hundred and five thousand". So does "20000万".
      let sum = parts.pop() ?? 1;
      while (parts.length > 0 && parts.at(-1)! < token.value) sum += parts.pop()!;
      parts.push(sum * token.value);
      step *= token.value;
      scale *= token.value;
    } else {
      const isTenths = token !== first && token.gap === ' point ';
      parts.push(isTenths ? token.value / 10 : token.value);
      [step, scale] = [isTenths || token.text === 'half' ? 0.1 : 10 ** -token.decimals, 1];
    }
  }
  const value = exact(parts.reduce((sum, part) => sum + part));
  const mayBeLength = /^mm?$/.test(text.slice(last.start, last.end)) && !isMoney(text, first.start, last.end);
  return {
    value,
    step,
    scale,
    unscaled: mayBeLength ? first.value : undefined,
    vague: isVague(group, value, scale),
    before: text.slice(Math.max(0, first.start - CONTEXT), first.start),
    after: text.slice(last.end, last.end + CONTEXT),
  };
}

function isVague(group: Token[], value: number, scale: number): boolean {
  const { kind } = group[0]!;
  if (kind === 'digits') return false;
  // Chinese numerals are parts of many ordinary words.
  if (kind === 'han') return value < 1e4 || group.length === 1;
  return kind === 'scale' || (scale === 1 && (value < 10 || IMPLIED_NUMBERS.has(group.at(-1)!.text)));
}

const RANGE_GAP = /^(?:\s?[-–~〜～至到]\s?| (?:to|à|a|bis|tot|до) |から)\p{Sc}?$/iu;
const PAIR_GAP = /^ (?:and|et|und|y|e) \p{Sc}?$/iu;
const BETWEEN = /\b(?:between|entre|zwischen|tra) \p{Sc}?$/iu;

/** In "2 to 3 million" and "between 2 and 3 million" the scale is that of both. A year never starts such a range. */
function isRange(from: Figure, gap: string, to: Figure): boolean {
  if (from.scale > 1 || from.value >= 1000 || to.scale < 1000) return false;
  return RANGE_GAP.test(gap) || (PAIR_GAP.test(gap) && BETWEEN.test(from.before));
}

function shareScale(from: Figure, { scale }: Figure): void {
  Object.assign(from, {
    unscaled: from.value,
    value: exact(from.value * scale),
    step: from.step * scale,
    scale,
  });
}

/** Without the error of binary arithmetic, so that 1.1 million equals 1,100,000. */
export function exact(value: number): number {
  return Number(value.toPrecision(15));
}
