import type { Values } from '../../query/values.js';
import { radixSorted } from '../../stats/radix-sort.js';
import { Sample } from '../../stats/sample.js';
import { spread } from './part.js';

const LARGE = 20_000;

/** Sorting is most of the work on a large column of fractions. */
class LargeSample extends Sample {
  #sorted: Float64Array | undefined;

  override get sorted(): Float64Array {
    return (this.#sorted ??= radixSorted(this.values as Float64Array));
  }
}

/** As `Sample.pool`. Scores stay with the plain one, which sorts them by counting. */
export function pooled(parts: readonly Values[]): Sample {
  const sample = Sample.pool(parts);
  const { values, size, nulls } = sample;
  if (!(values instanceof Float64Array) || size < LARGE || spread(values, 100).every(isScore)) return sample;
  if (parts.length === 1) return new LargeSample(parts[0]!);
  const all = new Float64Array(size + nulls).fill(NaN);
  all.set(values);
  return new LargeSample(all, sample.parts);
}

function isScore(value: number): boolean {
  return Number.isInteger(value) && Math.abs(value) < 64;
}
