import { firstWhere } from '../base/search.js';
import { compareLevels, type Level, type Sample } from './sample.js';

/** Counts of several samples over the same bins, for display. */
export interface Histogram {
  labels: string[];
  counts: number[][];
}

const MAX_BINS = 10;

export function histogram(samples: readonly Sample[]): Histogram {
  const filled = samples.filter((sample) => sample.size > 0);
  if (filled.length === 0 || filled.some((sample) => !sample.numeric))
    return ofLevels(samples, mostFrequentLevels(filled));
  const finite = filled.map(({ sorted }) =>
    sorted.subarray(sorted.findIndex(Number.isFinite), sorted.findLastIndex(Number.isFinite) + 1),
  );
  const low = Math.min(...finite.map((sorted) => sorted[0] ?? Infinity));
  const high = Math.max(...finite.map((sorted) => sorted.at(-1) ?? -Infinity));
  const whole = filled.every((sample) => sample.whole);
  if (whole && high >= low && high - low < MAX_BINS) {
    // Scores are always shown on their full scale, so that two histograms can be compared by eye.
    const [from, to] = low >= 1 && high <= 5 ? [1, 5] : [low, high];
    return ofLevels(
      samples,
      Array.from({ length: to - from + 1 }, (_, i) => from + i),
    );
  }
  // Whole numbers that lie this far apart get ranges, or the gaps between them would not show.
  const few = !whole && filled.reduce((count, sample) => count + sample.distinct, 0) <= MAX_BINS;
  if (few || !(high > low) || !Number.isFinite(high - low))
    return ofLevels(samples, mostFrequentLevels(filled));
  return ofRanges(samples, low, high, whole);
}

function mostFrequentLevels(samples: readonly Sample[]): Level[] {
  const totals = new Map<Level, number>();
  for (const sample of samples)
    for (const [level, count] of sample.counts) totals.set(level, (totals.get(level) ?? 0) + count);
  const ranked = [...totals].sort((a, b) => b[1] - a[1]).map(([level]) => level);
  return ranked.slice(0, ranked.length > MAX_BINS ? MAX_BINS - 1 : MAX_BINS).sort(compareLevels);
}

function ofLevels(samples: readonly Sample[], levels: Level[]): Histogram {
  const labels = levels.map((level) => (typeof level === 'number' ? formatLabel(level) : level.slice(0, 60)));
  const counts = samples.map((sample) => levels.map((level) => sample.counts.get(level) ?? 0));
  const others = counts.map((row, i) => row.reduce((left, count) => left - count, samples[i]!.size));
  if (others.every((count) => count === 0)) return { labels, counts };
  return { labels: [...labels, '(other)'], counts: counts.map((row, i) => [...row, others[i]!]) };
}

/** Bins of a round width, each labelled with its lower edge. */
function ofRanges(samples: readonly Sample[], low: number, high: number, whole: boolean): Histogram {
  const rough = (high - low) / MAX_BINS;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const width = Math.max(
    whole ? 1 : 0,
    magnitude * ([1, 2, 5].find((step) => step * magnitude >= rough) ?? 10),
  );
  const binOf = (value: number): number => Math.floor(value / width + 1e-9);
  const bins = Math.min(MAX_BINS + 1, binOf(high) - binOf(low) + 1);
  const counts = samples.map((sample) => {
    const before = (bin: number): number =>
      bin === 0
        ? 0
        : bin === bins
          ? sample.size
          : firstWhere(sample.sorted, (value) => binOf(value) - binOf(low) >= bin);
    return Array.from({ length: bins }, (_, bin) => (sample.size > 0 ? before(bin + 1) - before(bin) : 0));
  });
  return { labels: Array.from({ length: bins }, (_, i) => formatLabel((binOf(low) + i) * width)), counts };
}

function formatLabel(value: number): string {
  return String(Number(value.toPrecision(10)));
}
