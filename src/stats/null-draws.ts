import type { Random } from '../base/random.js';
import type { Residuals } from './residuals.js';

/**
 * This many documents, those with the largest residuals, are permuted; the sum over the rest is drawn from its normal limit.
 * A column with only a few changes in a large run thus keeps its exact null, where the limit would be wrong.
 */
const PERMUTED_DOCUMENTS = 2000;

/** Documents are picked a block at a time, from a table of the sums of all its choices. */
const BLOCK_CHOICES = 100;
const DRAWS_AT_ONCE = 2048;

/** The column sums that come of picking each document's experiment at random, `draws` times. */
export function* nullDraws(residuals: Residuals, draws: number, random: Random): Iterable<Float64Array> {
  const { width } = residuals;
  const [permuted, rest] = byWeight(residuals);
  const blocks = blocksOf(residuals, permuted);
  const root = rest.length > 0 ? cholesky(covariance(residuals, rest), width) : undefined;
  for (let done = 0; done < draws; done += DRAWS_AT_ONCE) {
    const sums = new Float64Array(Math.min(DRAWS_AT_ONCE, draws - done) * width);
    for (const block of blocks) addPicks(sums, block, width, random);
    for (let at = 0; at < sums.length; at += width) {
      for (let j = 0; root && j < width; j++) {
        const normal = random.normal();
        for (let c = j; c < width; c++) sums[at + c]! += root[c * width + j]! * normal;
      }
      yield sums.subarray(at, at + width);
    }
  }
}

function addPicks(sums: Float64Array, block: Float64Array, width: number, random: Random): void {
  const choices = block.length / width;
  for (let at = 0; at < sums.length; at += width) {
    const picked = random.below(choices) * width;
    for (let c = 0; c < width; c++) sums[at + c]! += block[picked + c]!;
  }
}

function blocksOf({ width, starts, values }: Residuals, documents: readonly number[]): Float64Array[] {
  const blocks: Float64Array[] = [];
  for (const d of documents) {
    const own = values.subarray(starts[d]! * width, starts[d + 1]! * width);
    const last = blocks.at(-1);
    if (!last || (last.length / width) * (own.length / width) > BLOCK_CHOICES) {
      blocks.push(own);
      continue;
    }
    const grown = new Float64Array((last.length * own.length) / width);
    for (let a = 0, at = 0; a < last.length; a += width) {
      for (let b = 0; b < own.length; b += width)
        for (let c = 0; c < width; c++) grown[at++] = last[a + c]! + own[b + c]!;
    }
    blocks[blocks.length - 1] = grown;
  }
  return blocks;
}

/** The documents in which anything differs: those with the largest residuals, and the rest. */
function byWeight({ documents, width, starts, values }: Residuals): [permuted: number[], rest: number[]] {
  const weights = new Float64Array(documents);
  for (let d = 0; d < documents; d++) {
    let weight = 0;
    for (let at = starts[d]! * width; at < starts[d + 1]! * width; at++)
      weight = Math.max(weight, Math.abs(values[at]!));
    weights[d] = weight;
  }
  const least = documents > PERMUTED_DOCUMENTS ? weights.toSorted()[documents - PERMUTED_DOCUMENTS]! : 0;
  let ties = PERMUTED_DOCUMENTS - weights.filter((weight) => weight > least).length;
  const [permuted, rest]: [number[], number[]] = [[], []];
  weights.forEach((weight, d) => {
    if (weight > 0) (weight > least || (weight === least && ties-- > 0) ? permuted : rest).push(d);
  });
  return [permuted, rest];
}

/** The lower triangle of the null covariance of the column sums over `documents`. */
function covariance({ width, starts, values }: Residuals, documents: readonly number[]): Float64Array {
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
