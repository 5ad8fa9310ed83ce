import type { Passage, Sentence } from './passage.js';

/** The sentence of the document that a sentence of the summary comes from. */
export interface Source {
  position: number;
  /** Taken word for word, not paraphrased. */
  copied: boolean;
}

/** A term in more sentences than this points to none of them, and skipping it keeps the time linear. */
const COMMON_TERM = 32;
const MIN_OVERLAP = 0.3;

/** For each sentence of the summary its source, or null where no sentence of the document has enough of its terms. */
export function align(document: Passage, summary: Passage): (Source | null)[] {
  const key = ({ words }: Sentence): string => words.join(' ');
  const positions = new Map<string, number>();
  for (let i = document.sentences.length - 1; i >= 0; i--) positions.set(key(document.sentences[i]!), i);
  return summary.sentences.map((sentence) => {
    const position = positions.get(key(sentence));
    return position === undefined ? closest(document, sentence) : { position, copied: true };
  });
}

function closest(document: Passage, { terms }: Sentence): Source | null {
  const shared = new Map<number, number>();
  for (const term of terms) {
    const positions = document.index.get(term) ?? [];
    if (positions.length > COMMON_TERM) continue;
    for (const position of positions) shared.set(position, (shared.get(position) ?? 0) + 1);
  }
  let best = -1;
  let most = 0;
  for (const [position, count] of shared) if (count > most) [best, most] = [position, count];
  return most >= Math.max(2, MIN_OVERLAP * terms.size) ? { position: best, copied: false } : null;
}
