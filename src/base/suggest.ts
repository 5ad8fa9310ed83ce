import { distance } from 'fastest-levenshtein';

const MAX_LISTED = 40;

/** The known name that `name` is most likely a typo for, if any is close. */
export function nearest(name: string, known: readonly string[]): string | undefined {
  const typed = name.slice(0, 200).toLowerCase();
  let best: string | undefined;
  let least = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of known) {
    const edits = distance(typed, candidate.toLowerCase());
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best ?? known.find((candidate) => typed.length > 3 && candidate.toLowerCase().startsWith(typed));
}

/** A remedy for an unknown name: the nearest known one, then the list. `kind` is a plural. */
export function suggest(name: string, known: readonly string[], kind: string): string {
  if (known.length === 0) return `There are no ${kind}.`;
  const guess = nearest(name, known);
  const more = known.length > MAX_LISTED ? ` and ${known.length - MAX_LISTED} more` : '';
  return `${guess ? `Did you mean "${guess}"? ` : ''}Known ${kind}: ${known.slice(0, MAX_LISTED).join(', ')}${more}.`;
}
