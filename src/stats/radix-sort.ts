const BITS = 11;
const MASK = 2 ** BITS - 1;
const SHORT_RUN = 24;

/**
 * A sorted copy of values with no NaN among them, several times quicker than the built-in sort on a large column.
 * Three counting passes order them by their high 32 bits, which leaves only short runs to put right.
 */
export function radixSorted(values: Float64Array): Float64Array {
  let [from, to] = [values.slice(), new Float64Array(values.length)];
  for (let shift = 0; shift < 32; shift += BITS) {
    distribute(from, to, shift);
    [from, to] = [to, from];
  }
  const words = new Int32Array(from.buffer);
  for (let start = 0, end = 1; start < from.length; start = end++) {
    while (end < from.length && words[2 * end + 1] === words[2 * start + 1]) end++;
    if (end - start > SHORT_RUN) from.subarray(start, end).sort();
    else insertionSort(from, start, end);
  }
  return from;
}

/** With the sign bit set on positive numbers and all bits flipped on negative ones, bits order as numbers do. */
function digitOf(high: number, shift: number): number {
  return ((high ^ ((high >> 31) | 0x80000000)) >>> shift) & MASK;
}

function distribute(from: Float64Array, to: Float64Array, shift: number): void {
  const words = new Int32Array(from.buffer);
  const starts = new Int32Array(MASK + 2);
  for (let i = 0; i < from.length; i++) starts[digitOf(words[2 * i + 1]!, shift) + 1]!++;
  for (let digit = 1; digit <= MASK; digit++) starts[digit]! += starts[digit - 1]!;
  for (let i = 0; i < from.length; i++) to[starts[digitOf(words[2 * i + 1]!, shift)]!++] = from[i]!;
}

function insertionSort(values: Float64Array, start: number, end: number): void {
  for (let i = start + 1; i < end; i++) {
    const value = values[i]!;
    let at = i;
    for (; at > start && values[at - 1]! > value; at--) values[at] = values[at - 1]!;
    values[at] = value;
  }
}
