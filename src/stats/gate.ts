import { type Random, seededRandom } from '../base/random.js';
import { type Panel, type Residuals, residualsOf } from './residuals.js';

export interface GateOptions {
  draws: number;
  seed: number;
}

export interface GateResult {
  /** For each column, its p adjusted for all the others (Westfall-Young); 1 where nothing differs. */
  adjusted: number[];
  /** The same for the columns taken together. */
  composite: number;
}

/**
 * So many documents, those that weigh most, are permuted; the sum over the rest is drawn from its normal limit.
 * A column with only a few changes in a large run thus keeps its exact null, where the limit would be wrong.
 */
const PERMUTED_DOCUMENTS = 2000;

/** Sums that are equal on paper may differ in their last bits, and a tie must count as "at least". */
const TIE = 1e-9;

/** A one-sided max-T permutation test of whether the experiment is worse in any column. */
export function regressionTest(panel: Panel, { draws, seed }: GateOptions): GateResult {
  const residuals = residualsOf(panel);
  const observed = observedSums(residuals);
  const ascending = [...observed.keys()]
    .filter((c) => residuals.scales[c]! > 0)
    .sort((a, b) => observed[a]! - observed[b]!);
  const reached = new Int32Array(residuals.width);
  const draw = nullSampler(residuals, seededRandom(seed));
  for (let i = 0; i < draws; i++) {
    const sums = draw();
    // Step-down: a column competes only with those that look less damaged than itself.
    let largest = -Infinity;
    for (const column of ascending) {
      largest = Math.max(largest, sums[column]!);
      if (largest >= observed[column]! - TIE) reached[column]!++;
    }
  }
  const adjusted = new Array<number>(residuals.width).fill(1);
  let p = 0;
  for (const column of ascending.reverse())
    adjusted[column] = p = Math.max(p, (1 + reached[column]!) / (1 + draws));
  return { adjusted: adjusted.slice(0, panel.length), composite: Math.min(...adjusted.slice(panel.length)) };
}

function observedSums({ documents, width, starts, values }: Residuals): Float64Array {
  const sums = new Float64Array(width);
  for (let d = 0; d < documents; d++) {
    if (starts[d] === starts[d + 1]) continue;
    for (let c = 0; c < width; c++) sums[c]! += values[starts[d]! * width + c]!;
  }
  return sums;
}

/** Draws the column sums that come of picking each document's experiment at random. The array is reused. */
function nullSampler(residuals: Residuals, random: Random): () => Float64Array {
  const { width, starts, values } = residuals;
  const moving = byWeight(residuals);
  const permuted = moving.slice(0, PERMUTED_DOCUMENTS).sort();
  const root =
    moving.length > permuted.length
      ? cholesky(covariance(residuals, moving.subarray(permuted.length)), width)
      : undefined;
  const sums = new Float64Array(width);
  return () => {
    sums.fill(0);
    for (let i = 0; i < permuted.length; i++) {
      const first = starts[permuted[i]!]!;
      const at = (first + random.below(starts[permuted[i]! + 1]! - first)) * width;
      for (let c = 0; c < width; c++) sums[c]! += values[at + c]!;
    }
    for (let j = 0; root && j < width; j++) {
      const normal = random.normal();
      for (let c = j; c < width; c++) sums[c]! += root[c * width + j]! * normal;
    }
    return sums;
  };
}

/** The documents in which anything differs, largest residual first. */
function byWeight({ documents, width, starts, values }: Residuals): Int32Array {
  const weights = new Float64Array(documents);
  for (let d = 0; d < documents; d++) {
    for (let at = starts[d]! * width; at < starts[d + 1]! * width; at++)
      weights[d] = Math.max(weights[d]!, Math.abs(values[at]!));
  }
  return Int32Array.from(weights.keys())
    .filter((d) => weights[d]! > 0)
    .sort((a, b) => weights[b]! - weights[a]! || a - b);
}

/** The lower triangle of the null covariance of the column sums over `documents`. */
function covariance({ width, starts, values }: Residuals, documents: Int32Array): Float64Array {
  const matrix = new Float64Array(width * width);
  for (const d of documents) {
    const count = starts[d + 1]! - starts[d]!;
    for (let at = starts[d]! * width; at < starts[d + 1]! * width; at += width) {
      for (let i = 0; i < width; i++) {
        const weighted = values[at + i]! / count;
        if (weighted !== 0) for (let j = 0; j <= i; j++) matrix[i * width + j]! += weighted * values[at + j]!;
      }
    }
  }
  return matrix;
}

/** In place. The matrix is singular, since a composite is a sum of other columns: a zero pivot is skipped. */
function cholesky(matrix: Float64Array, size: number): Float64Array {
  for (let j = 0; j < size; j++) {
    for (let i = j; i < size; i++) {
      for (let k = 0; k < j; k++) matrix[i * size + j]! -= matrix[i * size + k]! * matrix[j * size + k]!;
    }
    const pivot = matrix[j * size + j]!;
    for (let i = j; i < size; i++)
      matrix[i * size + j] = pivot > 1e-10 ? matrix[i * size + j]! / Math.sqrt(pivot) : 0;
  }
  return matrix;
}
