const BITS = 11;
const DIGITS = 2048;
const SHORT_MOVE = 24;

/**
 * A sorted copy of values with no NaN among them. Drift sorts every numeric column of both runs, and on a million
 * values this takes half the time of the built-in sort.
 * Three counting passes order them by their high 32 bits, which leaves only short runs to sort.
 */
export function radixSorted(values: Float64Array): Float64Array {
  const starts = digitStarts(wordsOf(values));
  const [sorted, spare] = [new Float64Array(values.length), new Float64Array(values.length)];
  distribute(values, sorted, starts, 0);
  distribute(sorted, spare, starts, 1);
  distribute(spare, sorted, starts, 2);
  sortRuns(sorted);
  return sorted;
}

function wordsOf(values: Float64Array): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
}

/** With the sign bit set on positive numbers and all bits flipped on negative ones, bits order as numbers do. */
function slotOf(high: number, pass: number): number {
  return pass * DIGITS + (((high ^ ((high >> 31) | 0x80000000)) >>> (pass * BITS)) & (DIGITS - 1));
}

/** For each pass and digit, where the values that have it begin. */
function digitStarts(words: Int32Array): Int32Array {
  const counts = new Int32Array(3 * DIGITS);
  for (let at = 1; at < words.length; at += 2) {
    counts[slotOf(words[at]!, 0)]!++;
    counts[slotOf(words[at]!, 1)]!++;
    counts[slotOf(words[at]!, 2)]!++;
  }
  const starts = new Int32Array(counts.length);
  for (let slot = 0; slot < counts.length; slot++)
    if (slot % DIGITS > 0) starts[slot] = starts[slot - 1]! + counts[slot - 1]!;
  return starts;
}

function distribute(from: Float64Array, to: Float64Array, starts: Int32Array, pass: number): void {
  const words = wordsOf(from);
  for (let i = 0; i < from.length; i++) to[starts[slotOf(words[2 * i + 1]!, pass)]!++] = from[i]!;
}

/** Insertion sort. A value that moves far is part of a long run, which goes to the built-in sort. */
function sortRuns(values: Float64Array): void {
  const words = wordsOf(values);
  for (let i = 1; i < values.length; i++) {
    const value = values[i]!;
    if (values[i - 1]! <= value) continue;
    let at = i;
    for (; at > 0 && values[at - 1]! > value; at--) values[at] = values[at - 1]!;
    values[at] = value;
    if (i - at <= SHORT_MOVE) continue;
    const high = words[2 * i + 1];
    while (at > 0 && words[2 * at - 1] === high) at--;
    while (i + 1 < values.length && words[2 * i + 3] === high) i++;
    values.subarray(at, i + 1).sort();
  }
}
