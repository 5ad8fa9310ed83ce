const BLOCKS = '▁▂▃▄▅▆▇█';

/** Histograms of one character a bin, as shares on a common scale. An empty bin is a dot. */
export function miniHistograms(series: readonly (readonly number[])[]): string[] {
  const shares = series.map((counts) => {
    const total = counts.reduce((sum, count) => sum + count, 0);
    return counts.map((count) => count / (total || 1));
  });
  const top = Math.max(...shares.flat());
  return shares.map((row) =>
    row.map((share) => (share === 0 ? '·' : BLOCKS[Math.ceil((share / top) * 8) - 1]!)).join(''),
  );
}
