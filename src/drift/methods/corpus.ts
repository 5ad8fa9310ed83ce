import { hashText, type Random } from '../../base/random.js';
import { compareLevels } from '../../stats/sample.js';
import { words } from '../../text/words.js';
import { drawRows } from './resampling.js';

/** A larger side is judged on a seeded draw of this many rows. */
const TEXT_ROWS = 2500;
/** Only so many characters of a text are read. */
const MOST_CHARACTERS = 20_000;

/** One distinct text, and how many rows of each side hold it. */
export interface Entry {
  text: string;
  /** Its distinct words, as positions in the vocabulary. */
  terms: number[];
  experiment: number;
  baseline: number;
}

export interface Corpus {
  /** In an order that depends neither on the order of rows nor on their side. */
  entries: Entry[];
  /** The empty string stands for a text with no words. */
  vocabulary: string[];
}

export function buildCorpus(
  experiment: readonly string[],
  baseline: readonly string[],
  random: Random,
): Corpus {
  const byText = new Map<string, Entry>();
  for (const side of ['experiment', 'baseline'] as const)
    for (const text of drawTexts(side === 'experiment' ? experiment : baseline, random)) {
      if (!byText.has(text)) byText.set(text, { text, terms: [], experiment: 0, baseline: 0 });
      byText.get(text)![side]++;
    }
  const entries = [...byText.keys()].sort().map((text) => byText.get(text)!);
  const ids = new Map<string, number>();
  const lastSeenIn: number[] = [];
  entries.forEach(({ text, terms }, at) => {
    const found = words(text.slice(0, MOST_CHARACTERS));
    if (found.length === 0) found.push('');
    for (const word of found) {
      let id = ids.get(word);
      if (id === undefined) ids.set(word, (id = ids.size));
      if (lastSeenIn[id] !== at) terms.push(id);
      lastSeenIn[id] = at;
    }
  });
  return { entries, vocabulary: [...ids.keys()] };
}

function drawTexts(texts: readonly string[], random: Random): readonly string[] {
  if (texts.length <= TEXT_ROWS) return texts;
  const hashes = new Float64Array(texts.length).map((_, row) => hashText(texts[row]!));
  return drawRows(hashes, TEXT_ROWS, random, (i, j) => compareLevels(texts[i]!, texts[j]!)).map(
    (row) => texts[row]!,
  );
}
