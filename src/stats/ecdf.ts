/** Walks two sorted samples together: each distinct value, with how many of each sample are at or below it. */
export function walkSorted(
  a: Float64Array,
  b: Float64Array,
  visit: (value: number, belowA: number, belowB: number) => void,
): void {
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const value = j === b.length || (i < a.length && a[i]! <= b[j]!) ? a[i]! : b[j]!;
    while (i < a.length && a[i] === value) i++;
    while (j < b.length && b[j] === value) j++;
    visit(value, i, j);
  }
}

/** The Kolmogorov-Smirnov distance D: the widest gap between two empirical distribution functions. */
export function ksDistance(a: Float64Array, b: Float64Array): number {
  let widest = 0;
  walkSorted(a, b, (_, i, j) => (widest = Math.max(widest, Math.abs(i * b.length - j * a.length))));
  return widest / (a.length * b.length);
}
