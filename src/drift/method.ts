import type { Sample } from '../stats/sample.js';

export type ColumnKind = 'numerical' | 'categorical' | 'text';

/** The words and texts that show how a text column drifted. */
export interface TextEvidence {
  /** The words most typical of each side, the strongest first. */
  words: { experiment: string[]; baseline: string[] };
  /** The texts that are most plainly of their own side. */
  texts: { experiment: string[]; baseline: string[] };
}

export interface DriftScore {
  score: number;
  /** For a method whose threshold depends on the data: what `score` must exceed. */
  threshold?: number;
  /** For a method whose score is no p-value but that has one. */
  pValue?: number;
  evidence?: TextEvidence;
}

export interface DriftMethod {
  name: string;
  /** Other names that it answers to. */
  aliases?: readonly string[];
  /** In plain words, to be followed by "of X": "the Wasserstein distance". Default: the name. */
  description?: string;
  /** For the reference and for editors: what it computes, and its limits. */
  help?: string;
  kinds: readonly ColumnKind[];
  /** A p-value drifts below its threshold, a distance at or above it, and a ROC AUC above it. */
  gives: 'p_value' | 'distance' | 'roc_auc';
  threshold: number;
  /** The smallest p-value that it gives, where that stands for any smaller one too. */
  floor?: number;
  /** Set where it resamples or trains. */
  slow?: boolean;
  /** Both samples have at least one value. Throws CannotTell where they cannot give a score. */
  compute(
    experiment: Sample,
    baseline: Sample,
    options: { seed: number; threshold: number },
  ): number | DriftScore;
}
