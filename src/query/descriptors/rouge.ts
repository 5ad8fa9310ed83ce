import { words } from '../../text/words.js';

export interface RougeOptions {
  variant: '1' | '2' | 'l';
  measure: 'f1' | 'precision' | 'recall';
}

/** ROUGE (Lin, 2004) on lower-cased words, with no stemming. Null where the reference is too short for it. */
export function rouge(
  candidate: string,
  reference: string,
  { variant, measure }: RougeOptions,
): number | null {
  const [ours, theirs] = [candidate, reference].map((text) =>
    variant === '2' ? bigrams(words(text)) : words(text),
  ) as [string[], string[]];
  if (theirs.length === 0) return null;
  const shared = variant === 'l' ? longestCommon(ours, theirs) : overlap(ours, theirs);
  if (shared === 0) return 0;
  return {
    precision: shared / ours.length,
    recall: shared / theirs.length,
    f1: (2 * shared) / (ours.length + theirs.length),
  }[measure];
}

function bigrams(tokens: string[]): string[] {
  return tokens.slice(1).map((token, i) => `${tokens[i]} ${token}`);
}

function overlap(ours: string[], theirs: string[]): number {
  const left = new Map<string, number>();
  for (const token of ours) left.set(token, (left.get(token) ?? 0) + 1);
  return theirs.filter((token) => (left.get(token) ?? 0) > 0 && left.set(token, left.get(token)! - 1)).length;
}

/** The length of the longest common subsequence, a row of the usual table at a time as bits (Hyyrö, 2004). */
function longestCommon(a: string[], b: string[]): number {
  const [short, long] = a.length <= b.length ? [a, b] : [b, a];
  const places = new Map<string, bigint>();
  short.forEach((token, i) => places.set(token, (places.get(token) ?? 0n) | (1n << BigInt(i))));
  const all = (1n << BigInt(short.length)) - 1n;
  let row = all;
  for (const token of long) {
    const matches = row & (places.get(token) ?? 0n);
    if (matches !== 0n) row = ((row + matches) | (row - matches)) & all;
  }
  return short.length - row.toString(2).replaceAll('0', '').length;
}
