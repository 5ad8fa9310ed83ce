import { TOTAL_COLUMN } from '../../base/columns.js';
import type { Frame } from '../../query/frame.js';
import { pick } from '../../query/values.js';
import { meanAcross } from '../../stats/paired.js';
import { Sample } from '../../stats/sample.js';
import { type Alignment, DECLINED, pointsPerUnit, type QualityColumn, qualityValues } from '../quality.js';

/** One number for each row of a run: the sum of its scores, with higher as better. NaN where one is missing. */
export type Totals = (frame: Frame) => Float64Array;

/** The columns that a document's total is made of: those that every run has values of. */
export function totalColumns(columns: readonly QualityColumn[], frames: readonly Frame[]): QualityColumn[] {
  const scores = columns.filter(
    ({ name }) =>
      name !== DECLINED.name && frames.every((frame) => frame.numbers(name).some(Number.isFinite)),
  );
  // The stored total would count its parts twice.
  return scores.length > 1 ? scores.filter(({ name }) => name !== TOTAL_COLUMN) : scores;
}

/**
 * How to add up `columns`, and the width of the totals' scale. Both are taken from `reference` alone.
 * A column that is wider than a score, such as latency, is scaled down to one, and a share is scaled up. A document that
 * the app declined to summarize has the lowest total, and a summary with no claim the lowest share.
 */
export function totalsFor(
  columns: readonly QualityColumn[],
  reference: readonly Frame[],
): { totals: Totals; span: number } {
  const terms = columns.map((column) => {
    const { name, greaterIsBetter, isShare } = column;
    const sample = Sample.pool(reference.map((frame) => frame.numbers(name).filter(Number.isFinite)));
    const weight =
      (greaterIsBetter ? 1 : -1) / Math.max(1 / pointsPerUnit(column), sample.size > 1 ? sample.std() : 0);
    const range = isShare ? [0, 1] : sample.size > 0 ? [sample.quantile(0), sample.quantile(1)] : [0];
    const ends = range.map((end) => weight * end);
    return { column, weight, lowest: Math.min(...ends), highest: Math.max(...ends) };
  });
  // Scores that all lie between 4 and 5 are still on a scale from 1 to 5, which spans four fifths of its top.
  const span = terms.reduce((sum, { lowest, highest }) => sum + Math.max(highest - lowest, 0.8 * highest), 0);
  const declinedTotal = terms.reduce((sum, { lowest }) => sum + lowest - 1, 0);
  const totals: Totals = (frame) => {
    const declined = qualityValues(frame, DECLINED);
    const sums = new Float64Array(frame.length);
    for (const { column, weight, lowest } of terms) {
      frame.numbers(column.name).forEach((value, row) => {
        const claimless = column.isShare && Number.isNaN(value) && declined[row] === 0;
        sums[row]! += claimless ? lowest : weight * value;
      });
    }
    return sums.map((sum, row) => (declined[row] === 1 ? declinedTotal : Number.isFinite(sum) ? sum : NaN));
  };
  return { totals, span };
}

/** Each run's totals, in the order of the alignment's documents. */
export function alignedTotals({ frames, rows }: Alignment, totals: Totals): Float64Array[] {
  return frames.map((frame, run) => pick(totals(frame), rows[run]!));
}

/** For each document, how far its total in run `run` lies below its mean in the other runs. */
export function dropsOf(runs: readonly Float64Array[], run = 0): Float64Array {
  return meanAcross(runs.toSpliced(run, 1)).map((mean, d) => mean - runs[run]![d]!);
}
