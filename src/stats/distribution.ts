import { histogram } from './histogram.js';
import type { Sample } from './sample.js';

/** Histograms of several samples over the same bins. */
interface Histograms {
  of: string;
  labels: string[];
  series: { name: string; counts: number[] }[];
}

export function distributionOf(of: string, series: readonly { name: string; sample: Sample }[]): Histograms {
  const { labels, counts } = histogram(series.map(({ sample }) => sample));
  return { of, labels, series: series.map(({ name }, i) => ({ name, counts: counts[i]! })) };
}
