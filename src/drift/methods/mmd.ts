import { type Random, seededRandom } from '../../base/random.js';
import { CannotTell } from '../../stats/sample.js';
import { extent } from './magnitudes.js';
import { drawPositions, drawRows, drawToFront, permutationPValue } from './resampling.js';

/** The work grows with the square of the rows, so a larger side is tested on a seeded draw of this many. */
export const MMD_ROWS = 500;
const PERMUTATIONS = 499;
const MEDIAN_PAIRS = 5000;

interface MmdOptions {
  seed: number;
  /** Whether to give every dimension the same spread. Columns in different units need it, embeddings do not. */
  standardize: boolean;
  permutations?: number;
}

interface MmdResult {
  /** The squared distance between the sides' mean kernel embeddings, from 0 to 2. */
  statistic: number;
  pValue: number;
  /** How many rows were tested. */
  rows: { experiment: number; baseline: number };
}

/**
 * The maximum mean discrepancy test (Gretton et al., 2012), by permutation. Each side is one array a dimension.
 * A row with a NaN is left out.
 */
export function mmdTest(
  experiment: readonly Float64Array[],
  baseline: readonly Float64Array[],
  options: MmdOptions,
): MmdResult {
  if (experiment.length !== baseline.length)
    throw new CannotTell(
      `the experiment has ${experiment.length} dimensions and the baseline ${baseline.length}`,
    );
  if (experiment.length === 0) throw new CannotTell('there is no column to compare');
  const random = seededRandom(options.seed);
  return testPoints(drawPoints(experiment, random), drawPoints(baseline, random), options, random);
}

/** The p-value for one column, from two sorted samples. */
export function univariateMmdTest(a: Float64Array, b: Float64Array, seed: number): number {
  extent(a, b);
  const random = seededRandom(seed);
  const draw = (sorted: Float64Array): Float64Array[] =>
    Array.from(drawPositions(sorted.length, MMD_ROWS, random), (at) => Float64Array.of(sorted[at]!));
  return testPoints(draw(a), draw(b), { seed, standardize: false }, random).pValue;
}

/** Complete rows, at most MMD_ROWS, in an order that their contents decide. */
function drawPoints(columns: readonly Float64Array[], random: Random): Float64Array[] {
  const size = columns[0]!.length;
  const [hashes, missing] = [new Int32Array(size), new Uint8Array(size)];
  for (const column of columns) {
    const halves = new Int32Array(column.buffer, column.byteOffset, 2 * size);
    for (let row = 0; row < size; row++) {
      if (Number.isNaN(column[row])) missing[row] = 1;
      else if (!Number.isFinite(column[row])) throw new CannotTell('a value is infinite');
      hashes[row] = mix(mix(hashes[row]! ^ halves[2 * row]!) ^ halves[2 * row + 1]!);
    }
  }
  const complete = new Int32Array(size).map((_, row) => row).filter((row) => missing[row] === 0);
  const compare = (i: number, j: number): number => {
    for (const column of columns) {
      const gap = column[complete[i]!]! - column[complete[j]!]!;
      if (gap !== 0) return gap;
    }
    return 0;
  };
  const keys = new Float64Array(complete.length).map((_, i) => hashes[complete[i]!]!);
  return drawRows(keys, MMD_ROWS, random, compare).map((i) =>
    new Float64Array(columns.length).map((_, k) => columns[k]![complete[i]!]!),
  );
}

function mix(bits: number): number {
  const product = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  return Math.imul(product ^ (product >>> 13), 0xc2b2ae35) + 1;
}

function testPoints(a: Float64Array[], b: Float64Array[], options: MmdOptions, random: Random): MmdResult {
  const fewer = Math.min(a.length, b.length);
  if (fewer < 2) throw new CannotTell(`needs at least 2 rows without a null on each side, and has ${fewer}`);
  const points = a.length === fewer ? [...a, ...b] : [...b, ...a];
  const size = points.length;
  rescale(points, options.standardize);
  const kernel = centredKernel(points, random);
  // With a centred kernel the statistic is a sum over the pairs of one side alone.
  const order = new Int32Array(size).map((_, i) => i);
  const statistic = (): number =>
    sumOverPairs(kernel, size, order.slice(0, fewer).sort()) * (size / (a.length * b.length)) ** 2;
  const observed = statistic();
  const draw = (): number => {
    drawToFront(order, fewer, random);
    return statistic();
  };
  return {
    statistic: Math.max(0, observed),
    pValue: permutationPValue(observed, draw, 1e-12, options.permutations ?? PERMUTATIONS),
    rows: { experiment: a.length, baseline: b.length },
  };
}

function sumOverPairs(kernel: Float64Array, size: number, members: Int32Array): number {
  let sum = 0;
  for (let i = 0; i < members.length; i++) {
    const row = members[i]! * size;
    let others = 0;
    for (let j = 0; j < i; j++) others += kernel[row + members[j]!]!;
    sum += 2 * others + kernel[row + members[i]!]!;
  }
  return sum;
}

/** Brings values near 1, in place, so that squares neither overflow nor vanish. Both sides are treated as one. */
function rescale(points: readonly Float64Array[], standardize: boolean): void {
  const origin = points[0]!.slice();
  const reach = new Float64Array(origin.length);
  for (const point of points)
    for (let k = 0; k < point.length; k++)
      reach[k] = Math.max(reach[k]!, Math.abs((point[k]! -= origin[k]!)));
  const widest = reach.reduce((most, value) => Math.max(most, value));
  if (widest === Infinity) throw new CannotTell('a value is too large to compute with');
  const divide = (units: Float64Array): void => {
    for (const point of points) for (let k = 0; k < point.length; k++) point[k]! /= units[k]! || 1;
  };
  divide(standardize ? reach : reach.fill(widest));
  if (!standardize) return;
  const [sums, squares] = [new Float64Array(origin.length), new Float64Array(origin.length)];
  for (const point of points)
    for (let k = 0; k < point.length; k++) {
      sums[k]! += point[k]!;
      squares[k]! += point[k]! ** 2;
    }
  divide(squares.map((sum, k) => Math.sqrt(sum / points.length - (sums[k]! / points.length) ** 2)));
}

/** The lower triangle, row by row. */
function squaredDistances(points: readonly Float64Array[]): Float64Array {
  return Float64Array.from(points.flatMap((a, i) => points.slice(0, i).map((b) => squaredDistance(a, b))));
}

function squaredDistance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += (a[k]! - b[k]!) * (a[k]! - b[k]!);
  return sum;
}

/** The median of those above 0, from a draw that is blind to the sides. */
function medianDistance(distances: Float64Array, random: Random): number {
  const drawn = Float64Array.from(
    drawPositions(distances.length, MEDIAN_PAIRS, random),
    (at) => distances[at]!,
  );
  const positive = drawn.filter((distance) => distance > 0).sort();
  return positive[positive.length >>> 1] ?? 1;
}

/**
 * The mean of three Gaussian kernels, as wide as the median distance between unequal points, half of it and a
 * quarter: the wide one sees a shift and the narrow ones a change of shape. Rows and columns sum to 0. Only the
 * lower triangle is filled.
 */
function centredKernel(points: readonly Float64Array[], random: Random): Float64Array {
  const size = points.length;
  const distances = squaredDistances(points);
  const median = medianDistance(distances, random);
  const kernel = new Float64Array(size * size);
  const means = new Float64Array(size).fill(1 / size);
  for (let i = 0, at = 0; i < size; i++) {
    kernel[i * size + i] = 1;
    for (let j = 0; j < i; j++) {
      const wide = Math.exp(-distances[at++]! / (2 * median));
      const middle = wide * wide * wide * wide;
      const value = (wide + middle + middle * middle * middle * middle) / 3;
      kernel[i * size + j] = value;
      means[i]! += value / size;
      means[j]! += value / size;
    }
  }
  const grand = means.reduce((sum, mean) => sum + mean) / size;
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) kernel[i * size + j]! += grand - means[i]! - means[j]!;
  return kernel;
}
