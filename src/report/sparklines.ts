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

/** A line of one character a value, on a scale of at least `span`, so that a steady series looks flat. */
export function sparkline(values: readonly (number | null)[], span = 0): string {
  const known = values.filter((value) => value !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const range = Math.max(high - low, span) || 1;
  const floor = (low + high - range) / 2;
  return values
    .map((value) =>
      value === null ? ' ' : BLOCKS[Math.max(0, Math.min(7, Math.floor(((value - floor) / range) * 8)))]!,
    )
    .join('');
}
