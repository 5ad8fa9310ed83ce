import { histogram } from '../stats/histogram.js';
import type { Sample } from '../stats/sample.js';
import type { Distribution } from '../store/verdict.js';

export function distributionOf(
  of: string,
  series: readonly { name: string; sample: Sample }[],
): Distribution {
  const { labels, counts } = histogram(series.map(({ sample }) => sample));
  return { of, labels, series: series.map(({ name }, i) => ({ name, counts: counts[i]! })) };
}
