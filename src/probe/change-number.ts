import { type Random, shuffle } from '../base/random.js';
import { notationOf, withPlainDigits } from '../text/figures/notation.js';
import { HAN_DIGITS } from '../text/figures/number-words.js';
import { checkFigures } from '../text/figures/support.js';

/** Each try reads the document's figures. */
const MAX_TRIES = 12;

/** Changes one figure to a value that the document does not support. Names such as Q2 and list markers are no figures. */
export function changeNumber(
  summary: string,
  document: string,
  language: string | undefined,
  random: Random,
): string | undefined {
  const { token, numbers } = notationOf(language ?? 'en');
  const changes = [
    ...Array.from(summary.matchAll(/(?<!\p{Nd}[.,]?)\p{Nd}+/gu), (match) => ({
      match,
      text: otherDigits(match[0], random),
    })),
    ...Array.from(summary.matchAll(token), (match) => {
      const { han, word } = match.groups!;
      return { match, text: han ? otherWord(han, HAN_DIGITS) : word && otherWord(word, numbers) };
    }),
  ].filter(({ text }) => text);
  if (changes.length === 0) return undefined;
  const unsupported = (text: string): number => checkFigures(text, document, language).unsupported.length;
  const before = unsupported(summary);
  return shuffle(changes, random)
    .slice(0, MAX_TRIES)
    .map(
      ({ match, text }) =>
        summary.slice(0, match.index) + text! + summary.slice(match.index + match[0].length),
    )
    .find((edited) => unsupported(edited) > before);
}

/** Changes the first digit, in its own script. A year keeps its century, or it would be absurd without the document. */
function otherDigits(number: string, random: Random): string {
  const digits = [...number];
  const plain = withPlainDigits(number);
  const at = /^(?:19|20)\d\d$/.test(plain) ? 3 : 0;
  const old = Number(plain[at]);
  const fresh = 1 + ((old + 1 + random.below(6)) % 9);
  digits[at] = String.fromCodePoint(digits[at]!.codePointAt(0)! - old + fresh);
  return digits.join('');
}

/** The number words that can stand for one another. */
const SERIES = [
  [2, 3, 4, 5, 6, 7, 8, 9],
  [10, 11, 12, 13, 14, 15, 16, 17, 18, 19],
  [20, 30, 40, 50, 60, 70, 80, 90],
];

function otherWord(word: string, values: ReadonlyMap<string, number>): string | undefined {
  const value = values.get(word.toLowerCase()) ?? 0;
  const series = SERIES.find((members) => members.includes(value));
  const wanted = series?.[(series.indexOf(value) + 4) % series.length];
  const other = [...values].find(([, candidate]) => candidate === wanted)?.[0];
  return word === word.toLowerCase() ? other : other?.replace(/^./u, (first) => first.toUpperCase());
}
