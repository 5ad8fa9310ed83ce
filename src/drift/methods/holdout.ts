import { type Random, shuffle } from '../../base/random.js';
import type { Corpus, Entry } from './corpus.js';
import { chiSquaredTail } from './tails.js';

/** A word in more texts than this says little about which document a text is of. */
const RARE = 20;
/** The least cosine, over rare words, of two texts that are kept together, and how many each text may name. */
const [ALIKE, NEIGHBOURS] = [0.2, 3];

interface Halves {
  training: Entry[];
  heldOut: Entry[];
}

const rowsOf = (entry: Entry): number => entry.experiment + entry.baseline;

export function sideSizes(entries: readonly Entry[]): [number, number] {
  let [m, n] = [0, 0];
  for (const entry of entries) {
    m += entry.experiment;
    n += entry.baseline;
  }
  return [m, n];
}

/** The z of two proportions, a of m against b of n, with pooled variance. 0 where they cannot differ. */
export function proportionZ(a: number, m: number, b: number, n: number): number {
  const variance = (m * n * (a + b) * (m + n - a - b)) / (m + n);
  return variance > 0 ? (a * n - b * m) / Math.sqrt(variance) : 0;
}

/**
 * Splits the texts in two, keeping copies and near copies together. A classifier that learnt the baseline's
 * summary of a document would take the experiment's for the baseline's too, and score far below chance.
 */
export function holdOut(corpus: Corpus, random: Random): Halves {
  const halves: Halves = { training: [], heldOut: [] };
  const overrepresented = overrepresentedTexts(corpus.entries);
  for (const entry of overrepresented) {
    const [experiment, baseline] = [entry.experiment >> 1, entry.baseline >> 1];
    halves.training.push({ ...entry, experiment, baseline });
    halves.heldOut.push({
      ...entry,
      experiment: entry.experiment - experiment,
      baseline: entry.baseline - baseline,
    });
  }
  const rest = corpus.entries.filter((entry) => !overrepresented.has(entry));
  const groups = shuffle(nearDuplicateGroups(rest, corpus.vocabulary.length), random)
    .map((members) => ({ members, rows: members.reduce((sum, entry) => sum + rowsOf(entry), 0) }))
    .sort((a, b) => b.rows - a.rows);
  let lead = 0;
  for (const { members, rows } of groups) {
    for (const entry of members) (lead > 0 ? halves.training : halves.heldOut).push(entry);
    lead += lead > 0 ? -rows : rows;
  }
  return halves;
}

/**
 * The texts that one side repeats far more than the other, such as a refusal. They go to both halves, or they
 * could never be both learnt and scored. Chance puts one here in under 1% of comparisons (Bonferroni).
 */
function overrepresentedTexts(entries: readonly Entry[]): Set<Entry> {
  const [m, n] = sideSizes(entries);
  const repeated = entries.filter((entry) => rowsOf(entry) >= 8);
  const p = (entry: Entry): number =>
    chiSquaredTail(proportionZ(entry.experiment, m, entry.baseline, n) ** 2, 1);
  return new Set(repeated.filter((entry) => p(entry) < 0.01 / repeated.length));
}

/** Groups texts that share rare words, the most alike first, and blind to their side. */
function nearDuplicateGroups(entries: readonly Entry[], terms: number): Entry[][] {
  const groups = entries.map((_, i) => [i]);
  const largest = Math.max(2, Math.min(RARE, entries.length / 8));
  for (const { i, j } of nearPairs(entries, terms).sort((a, b) => b.cosine - a.cosine)) {
    const [into, from] = [groups[i]!, groups[j]!];
    if (into === from || into.length + from.length > largest) continue;
    for (const member of from) (groups[member] = into).push(member);
  }
  return [...new Set(groups)].map((group) => group.map((member) => entries[member]!));
}

interface Pair {
  i: number;
  j: number;
  cosine: number;
}

/** Each text's nearest among those before it, by idf weights. Only rare words are followed, so the work is linear. */
function nearPairs(entries: readonly Entry[], terms: number): Pair[] {
  const frequency = new Int32Array(terms);
  for (const entry of entries) for (const term of entry.terms) frequency[term]!++;
  const holders = new Array<number[] | undefined>(terms);
  const [norms, shared] = [new Float64Array(entries.length), new Float64Array(entries.length)];
  return entries.flatMap((entry, i) => {
    const met: number[] = [];
    for (const term of entry.terms) {
      if (frequency[term]! < 2 || frequency[term]! > RARE) continue;
      const weight = Math.log(1 + entries.length / frequency[term]!) ** 2;
      const earlier = (holders[term] ??= []);
      norms[i]! += weight;
      for (const j of earlier) {
        if (shared[j] === 0) met.push(j);
        shared[j]! += weight;
      }
      earlier.push(i);
    }
    const pairs: Pair[] = [];
    for (const j of met) {
      const cosine = shared[j]! / Math.sqrt(norms[i]! * norms[j]!);
      if (cosine >= ALIKE) pairs.push({ i, j, cosine });
      shared[j] = 0;
    }
    return pairs.sort((a, b) => b.cosine - a.cosine).slice(0, NEIGHBOURS);
  });
}
