import type { Comparison } from '../../query/frame.js';
import { Sample } from '../../stats/sample.js';
import { align, type QualityColumn } from '../quality.js';
import { alignedTotals, dropsOf, totalColumns, totalsFor } from './totals.js';

/** A collapse exceeds all of these. */
const BEYOND = {
  /** Standard deviations of the noise. */
  deviations: 4,
  /** Times the largest difference that noise made. */
  largestNoise: 1.25,
  /** Of the width of the scale, which matters where there is no noise. */
  span: 0.25,
};

/**
 * The rows of the experiment whose scores fell far beyond anything that noise did to the others, the worst first.
 * Where all scores fell (`generalDrop`), a document must stand out from that fall too.
 */
export function collapsedRows(
  comparison: Comparison,
  candidates: readonly QualityColumn[],
  generalDrop: boolean,
): number[] {
  const alignment = align(comparison);
  const { totals, span } = totalsFor(totalColumns(candidates, alignment.frames), alignment.frames);
  const runs = alignedTotals(alignment, totals);
  const shift = generalDrop ? new Sample(dropsOf(runs)) : undefined;
  if (shift?.size) runs[0] = runs[0]!.map((total) => total + Math.max(0, shift.quantile(0.5)));
  // Noise is measured where a baseline run is the low one, so that collapsed documents cannot widen it.
  const noise = runs
    .slice(1)
    .flatMap((_, b) => [...dropsOf(runs, b + 1).filter(Number.isFinite)].map((drop) => Math.max(0, drop)));
  const deviation = Math.sqrt((2 * noise.reduce((sum, drop) => sum + drop ** 2, 0)) / noise.length);
  const largest = noise.reduce((most, drop) => Math.max(most, drop), 0);
  const threshold = Math.max(
    BEYOND.deviations * deviation,
    BEYOND.largestNoise * largest,
    BEYOND.span * span,
  );
  const drops = dropsOf(runs);
  return [...drops.keys()]
    .filter((d) => drops[d]! > threshold)
    .sort((a, b) => drops[b]! - drops[a]!)
    .map((d) => alignment.rows[0]![d]!);
}
