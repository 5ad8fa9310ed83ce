import { wordCount } from '../../text/words.js';

/** Anything shorter, such as "of the", is found in every text and so proves nothing. */
const SHORTEST = { words: 3, characters: 8 };

const QUOTATION_MARKS = /[\p{Quotation_Mark}`´ʼ′″]/gu;

/** Without case, quotation marks and white space. A space between two numbers stays, or they would become one. */
function comparable(text: string): string {
  return text
    .replace(QUOTATION_MARKS, '')
    .normalize('NFKC')
    .toUpperCase()
    .replace(/\s+/g, ' ')
    .replace(/(?<!\d[.,]?) | (?!\d)/g, '');
}

/** Whether a number runs across this position of a text, as 15 does after "rose by 1". */
function splitsNumber(text: string, at: number): boolean {
  const [before, after] = [text.slice(Math.max(0, at - 2), at), text.slice(at, at + 2)];
  return (/\d$/.test(before) && /^[.,]?\d/.test(after)) || (/\d[.,]$/.test(before) && /^\d/.test(after));
}

export type Evidence = 'found' | 'too_short' | 'not_found';

/**
 * Checks quotations against the text that they are said to come from. A short quotation counts only where it is the
 * whole statement that it is given for.
 */
export function quotationChecker(source: string): (quotation: string, statement: string) => Evidence {
  const text = comparable(source);
  return (quotation, statement) => {
    const wanted = comparable(quotation);
    const words = wordCount(quotation);
    const long = words >= SHORTEST.words && wanted.length >= SHORTEST.characters;
    if (!long && (words === 0 || wanted === '' || wanted !== comparable(statement))) return 'too_short';
    for (let at = text.indexOf(wanted); at >= 0; at = text.indexOf(wanted, at + 1))
      if (!splitsNumber(text, at) && !splitsNumber(text, at + wanted.length)) return 'found';
    return 'not_found';
  };
}
