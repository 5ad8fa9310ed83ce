import { mean, quantileSorted, sampleStandardDeviation, sum } from 'simple-statistics';
import { RELATIVE_ERROR, roundingErrorOf } from '../base/rounding.js';

/** The data cannot give this statistic. It is a result to report, with its reason, and never NaN. */
export class CannotTell extends Error {
  override readonly name = 'CannotTell';
}

export type Level = number | string;

/** The values of one column or expression. Nulls are left out and counted. */
export class Sample {
  readonly values: Float64Array | readonly string[];
  readonly nulls: number;
  /** Each value's rounding error, where arithmetic made the values. */
  readonly #errors: Float64Array | undefined;
  #sorted: Float64Array | undefined;
  #distinct: number | undefined;
  #counts: Map<Level, number> | undefined;

  /** `parts` are the runs that a pooled sample was made of. */
  constructor(
    all: Float64Array | readonly (string | null)[],
    readonly parts: readonly Sample[] = [],
    errors?: Float64Array,
  ) {
    this.values = all instanceof Float64Array ? withoutNaN(all) : withoutNull(all);
    this.nulls = all.length - this.values.length;
    this.#errors = this.nulls > 0 ? errors?.filter((_, i) => !Number.isNaN(all[i])) : errors;
  }

  static pool(
    parts: readonly (Float64Array | readonly (string | null)[])[],
    errors?: readonly Float64Array[],
  ): Sample {
    if (parts.length === 1) return new Sample(parts[0]!, [], errors?.[0]);
    const samples = parts.map((part, i) => new Sample(part, [], errors?.[i]));
    if (!(parts[0] instanceof Float64Array))
      return new Sample((parts as (string | null)[][]).flat(), samples);
    return new Sample(concatenate(parts as Float64Array[]), samples, errors && concatenate(errors));
  }

  /** A sample that shares no array with this one, whose values may be a run's own column. */
  copy(): Sample {
    const { values, nulls } = this;
    const parts = this.parts.map((part) => part.copy());
    if (!(values instanceof Float64Array))
      return new Sample([...values, ...new Array<null>(nulls).fill(null)], parts);
    const all = new Float64Array(values.length + nulls).fill(NaN);
    all.set(values);
    return new Sample(all, parts);
  }

  get size(): number {
    return this.values.length;
  }

  get numeric(): boolean {
    return this.values instanceof Float64Array;
  }

  /** The values in ascending order. Sums use this order, so that not even the last bit depends on the order of rows. */
  get sorted(): Float64Array {
    if (!(this.values instanceof Float64Array)) throw new CannotTell('the values are text, not numbers');
    return (this.#sorted ??= sortedCopy(this.values));
  }

  /** How often each value occurs, in ascending order of value. Texts are counted in their NFC spelling. */
  get counts(): ReadonlyMap<Level, number> {
    return (this.#counts ??=
      this.values instanceof Float64Array ? countRuns(this.sorted) : countTexts(this.values));
  }

  /** The number of different values, without building `counts` for a continuous column. */
  get distinct(): number {
    return (this.#distinct ??= this.numeric ? countDistinct(this.sorted) : this.counts.size);
  }

  get whole(): boolean {
    return this.sorted.every(Number.isInteger);
  }

  sum(): number {
    return sum(this.#numbers(1));
  }

  mean(): number {
    return mean(this.#numbers(1));
  }

  /** With n - 1. */
  std(): number {
    return sampleStandardDeviation(this.#numbers(2));
  }

  /** Linear interpolation between order statistics, as NumPy's default. */
  quantile(p: number): number {
    return quantileSorted(this.#numbers(1), p);
  }

  /** The most frequent value; the smallest of them on a tie. */
  mode(): Level {
    this.require(1);
    return [...this.counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
  }

  /** A bound on the error that the sum inherits from the values. */
  sumError(): number {
    let total = 0;
    for (let i = 0; i < this.size; i++) total += this.#errorAt(i);
    return total;
  }

  /** The largest rounding error among the values from `low` to `high`. */
  largestError(low = -Infinity, high = Infinity): number {
    const values = this.values as Float64Array;
    let largest = 0;
    for (let i = 0; i < values.length; i++)
      if (values[i]! >= low && values[i]! <= high) largest = Math.max(largest, this.#errorAt(i));
    return largest;
  }

  /** The first term is inherited from the values and their mean; the second comes of adding up the squares. */
  stdError(): number {
    return 2 * this.largestError() + this.size * RELATIVE_ERROR * this.std();
  }

  /** Only the two neighbouring values count, so that an outlier does not blur a tiny minimum or median. */
  quantileError(p: number): number {
    const position = (this.size - 1) * p;
    const [low, high] = [this.sorted[Math.floor(position)]!, this.sorted[Math.ceil(position)]!];
    return this.largestError(low, high) + RELATIVE_ERROR * (position + 1) * (high - low);
  }

  #errorAt(i: number): number {
    return this.#errors?.[i] ?? roundingErrorOf(this.values[i] as number);
  }

  require(least: number): void {
    if (this.size >= least) return;
    if (this.size > 0) throw new CannotTell(`needs at least ${least} values, and has ${this.size}`);
    throw new CannotTell(
      this.nulls > 0 ? `no values: all ${this.nulls} are null` : 'no values: no row is left',
    );
  }

  #numbers(least: number): number[] {
    this.require(least);
    // simple-statistics only indexes its input, so a typed array serves.
    return this.sorted as unknown as number[];
  }
}

export function concatenate(parts: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    all.set(part, offset);
    offset += part.length;
  }
  return all;
}

export function compareLevels(a: Level, b: Level): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

const COUNTING_SORT_LIMIT = 64;

/** Scores and their differences are small whole numbers, and those are sorted by counting, in linear time. */
function sortedCopy(values: Float64Array): Float64Array {
  const counts = new Int32Array(2 * COUNTING_SORT_LIMIT);
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if ((value | 0) !== value || value < -COUNTING_SORT_LIMIT || value >= COUNTING_SORT_LIMIT)
      return values.slice().sort();
    counts[value + COUNTING_SORT_LIMIT]!++;
  }
  const sorted = new Float64Array(values.length);
  for (let slot = 0, at = 0; at < values.length; at += counts[slot++]!)
    if (counts[slot]! > 0) sorted.fill(slot - COUNTING_SORT_LIMIT, at, at + counts[slot]!);
  return sorted;
}

function countRuns(sorted: Float64Array): Map<Level, number> {
  const counts = new Map<Level, number>();
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    while (end < sorted.length && sorted[end] === sorted[start]) end++;
    counts.set(sorted[start]!, end - start);
  }
  return counts;
}

/** Keyed by NFC spellings, and finds a text in any spelling: "é" as one code point or as "e" and an accent. */
class TextCounts extends Map<Level, number> {
  override get(level: Level): number | undefined {
    return super.get(level) ?? (typeof level === 'string' ? super.get(level.normalize()) : undefined);
  }

  override has(level: Level): boolean {
    return this.get(level) !== undefined;
  }
}

function countTexts(texts: readonly string[]): Map<Level, number> {
  const tallies = new Map<string, number>();
  for (const text of texts) tallies.set(text, (tallies.get(text) ?? 0) + 1);
  // Only the distinct texts are normalized, so many rows cost no more than a few.
  const merged = new Map<string, number>();
  for (const [text, count] of tallies) {
    const level = text.normalize();
    merged.set(level, (merged.get(level) ?? 0) + count);
  }
  return new TextCounts([...merged.keys()].sort(compareLevels).map((level) => [level, merged.get(level)!]));
}

function countDistinct(sorted: Float64Array): number {
  let count = Math.min(1, sorted.length);
  for (let i = 1; i < sorted.length; i++) if (sorted[i] !== sorted[i - 1]) count++;
  return count;
}

function withoutNull(values: readonly (string | null)[]): readonly string[] {
  return values.includes(null) ? values.filter((value) => value !== null) : (values as readonly string[]);
}

function withoutNaN(values: Float64Array): Float64Array {
  return values.includes(NaN) ? values.filter((value) => !Number.isNaN(value)) : values;
}
