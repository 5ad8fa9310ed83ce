import jStat from 'jstat';
import { seededRandom } from '../../base/random.js';
import { CannotTell } from '../../stats/sample.js';
import type { TextEvidence } from '../method.js';
import { buildCorpus, type Corpus, type Entry } from './corpus.js';
import { holdOut, proportionZ, sideSizes } from './holdout.js';
import { rankSum } from './mann-whitney.js';
import { normalTail } from './tails.js';

const LEAST_ROWS = 10;
const [SHOWN_WORDS, SHOWN_TEXTS] = [10, 3];
/** A word is shown from this z on. */
const SHOWN_Z = 2;

export interface TextDrift {
  /** The ROC AUC, on held-out rows, of a classifier that guesses a text's side. */
  auc: number;
  /** The chance of so high an AUC when the sides are alike. */
  pValue: number;
  /** The AUC that chance stays at or below with this probability. */
  chance: (probability: number) => number;
  evidence: TextEvidence;
}

/**
 * A linear classifier on the words of half the rows, scored on the other half. Given the classifier, the
 * held-out AUC is a Mann-Whitney U over the number of pairs, so its spread under chance needs no resampling.
 */
export function textDrift(
  experiment: readonly string[],
  baseline: readonly string[],
  seed: number,
): TextDrift {
  const fewer = Math.min(experiment.length, baseline.length);
  if (fewer < LEAST_ROWS) throw new CannotTell(`needs at least ${LEAST_ROWS} texts a side, and has ${fewer}`);
  const random = seededRandom(seed);
  const corpus = buildCorpus(experiment, baseline, random);
  const { training, heldOut } = holdOut(corpus, random);
  const weights = wordWeights(training, corpus.vocabulary.length);
  const [m, n] = sideSizes(heldOut);
  if (m === 0 || n === 0) throw new CannotTell('too few different texts to hold some of each side out');
  const [first, second] = [new Float64Array(m), new Float64Array(n)];
  let [i, j] = [0, 0];
  for (const entry of heldOut) {
    const value = score(entry, weights);
    first.fill(value, i, (i += entry.experiment));
    second.fill(value, j, (j += entry.baseline));
  }
  const { u, spread } = rankSum(first.sort(), second.sort());
  // The mean of U, and half a pair as the continuity correction.
  const centre = (m * n) / 2 + 0.5;
  return {
    auc: u / (m * n),
    pValue: spread === 0 ? 1 : normalTail((u - centre) / spread),
    chance: (probability) => Math.min(1, (centre + spread * jStat.normal.inv(probability, 0, 1)) / (m * n)),
    evidence: evidenceOf(corpus),
  };
}

/**
 * For each word, the z of the share of texts that hold it, positive for the experiment. It is squared, with
 * its sign, so that the many words that differ by chance do not drown the few that matter.
 */
function wordWeights(entries: readonly Entry[], size: number): Float64Array {
  const [m, n] = sideSizes(entries);
  const [first, second] = [new Float64Array(size), new Float64Array(size)];
  for (const { terms, experiment, baseline } of entries)
    for (const term of terms) {
      first[term]! += experiment;
      second[term]! += baseline;
    }
  return first.map((count, term) => {
    const z = proportionZ(count, m, second[term]!, n);
    return z * Math.abs(z);
  });
}

function score({ terms }: Entry, weights: Float64Array): number {
  return terms.reduce((sum, term) => sum + weights[term]!, 0) / Math.sqrt(terms.length);
}

/** From a classifier trained on all rows, as nothing here is a measurement. */
function evidenceOf({ entries, vocabulary }: Corpus): TextEvidence {
  const weights = wordWeights(entries, vocabulary.length);
  const [m, n] = sideSizes(entries);
  const strongest = (items: [string, number][], most: number): TextEvidence['words'] => {
    const top = (sign: number): string[] =>
      items
        .filter((item) => sign * item[1] > 0)
        .sort((a, b) => sign * (b[1] - a[1]))
        .slice(0, most)
        .map((item) => item[0]);
    return { experiment: top(1), baseline: top(-1) };
  };
  const [words, texts]: [[string, number][], [string, number][]] = [[], []];
  vocabulary.forEach((word, term) => {
    if (word !== '' && Math.abs(weights[term]!) >= SHOWN_Z ** 2) words.push([word, weights[term]!]);
  });
  for (const entry of entries) {
    const value = score(entry, weights);
    if (value * (entry.experiment * n - entry.baseline * m) > 0) texts.push([entry.text, value]);
  }
  return { words: strongest(words, SHOWN_WORDS), texts: strongest(texts, SHOWN_TEXTS) };
}
