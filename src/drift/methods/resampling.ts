import type { Random } from '../../base/random.js';

const PERMUTATIONS = 999;

/** (1 + the draws that reach `observed`) / (1 + draws). A draw within `rounding` of it is a tie, and counts. */
export function permutationPValue(
  observed: number,
  draw: () => number,
  rounding: number,
  permutations = PERMUTATIONS,
): number {
  let reached = 0;
  for (let i = 0; i < permutations; i++) if (draw() >= observed - rounding) reached++;
  return (1 + reached) / (1 + permutations);
}

/** Moves a random choice of `count` items to the front: the first steps of Fisher-Yates. */
export function drawToFront(items: Int32Array, count: number, random: Random): void {
  for (let i = 0; i < count; i++) {
    const j = i + random.below(items.length - i);
    const item = items[j]!;
    items[j] = items[i]!;
    items[i] = item;
  }
}

/** At most `most` of the positions below `size`, at random and ascending (Floyd's algorithm). */
export function drawPositions(size: number, most: number, random: Random): Int32Array {
  if (size <= most) return new Int32Array(size).map((_, i) => i);
  const chosen = new Set<number>();
  for (let last = size - most; last < size; last++) {
    const position = random.below(last + 1);
    chosen.add(chosen.has(position) ? last : position);
  }
  return Int32Array.from(chosen).sort();
}

/**
 * At most `most` rows at random, whatever their order: positions are drawn among the sorted `hashes` of their
 * contents. Rows with one hash stand for each other, and the first by `compare` is taken.
 */
export function drawRows(
  hashes: Float64Array,
  most: number,
  random: Random,
  compare: (row: number, other: number) => number,
): number[] {
  const sorted = hashes.slice().sort();
  const drawn = Array.from(drawPositions(sorted.length, most, random), (position) => sorted[position]!);
  const rows = new Map(drawn.map((hash) => [hash, -1]));
  for (let row = 0; row < hashes.length; row++) {
    const other = rows.get(hashes[row]!);
    if (other !== undefined && (other < 0 || compare(row, other) < 0)) rows.set(hashes[row]!, row);
  }
  return drawn.map((hash) => rows.get(hash)!);
}
