import { formatInteger } from '../../base/format.js';
import { seededRandom } from '../../base/random.js';
import type { Comparison, Frame } from '../../query/frame.js';
import { isNull, pick } from '../../query/values.js';
import { observedSums, TIE } from '../../stats/gate.js';
import { nullDraws } from '../../stats/null-draws.js';
import { residualsOf } from '../../stats/residuals.js';
import { CannotTell } from '../../stats/sample.js';
import { align } from '../quality.js';
import type { Gate } from '../statistics/statistic.js';
import { type Aligned, meanChanges, pAboveMinEffect, panelOf, pValueOf } from './changes.js';
import type { Finding } from './shares.js';

export const MAX_SEGMENTS = 200;

/**
 * In standard deviations. A segment has few documents and there are many, so the test leans on the sum of all columns:
 * any other column must be this much further out to count the same.
 */
const SINGLE_COLUMN_HANDICAP = 0.5;

/** The segment of each row. */
export function segmentValues(frame: Frame, column: string): string[] {
  const { type } = frame.fields.find(({ name }) => name === column)!;
  return Array.from(frame.column(column) as ArrayLike<string | number | null>, (value) => {
    if (isNull(value) || value === '') return '(empty)';
    return type === 'boolean' ? String(value === 1) : String(value).normalize();
  });
}

/**
 * The gate on each value of a column, as one max-T test over all values. Gives the segments that are significant, or
 * else the one that is nearest to it.
 */
export function testSegments(
  comparison: Comparison,
  aligned: readonly Aligned[],
  column: string,
  gate: Gate,
): Finding[] {
  const values = segmentValues(comparison.experiment, column);
  const members = new Map<string, number[]>();
  align(comparison).rows[0]!.forEach((row, d) =>
    (members.get(values[row]!) ?? members.set(values[row]!, []).get(values[row]!)!).push(d),
  );
  if (members.size > MAX_SEGMENTS)
    throw new CannotTell(
      `the segment column ${column} has ${formatInteger(members.size)} values, and the limit is ${MAX_SEGMENTS}`,
    );

  const random = seededRandom(gate.seed);
  const nullMaxima = new Float64Array(gate.permutations).fill(-Infinity);
  const segments = [...members].map(([value, documents]) => {
    const own = aligned.map((part) => ({ ...part, runs: part.runs.map((run) => pick(run, documents)) }));
    const residuals = residualsOf(panelOf(own));
    const statistic = (sums: Float64Array): number =>
      sums.reduce(
        (most, sum, c) => Math.max(most, c === own.length ? sum : sum - SINGLE_COLUMN_HANDICAP),
        -Infinity,
      );
    let draw = 0;
    for (const sums of nullDraws(residuals, gate.permutations, random))
      nullMaxima[draw] = Math.max(nullMaxima[draw++]!, statistic(sums));
    return { value, own, rows: documents.length, observed: statistic(observedSums(residuals)) };
  });
  return segments
    .sort((a, b) => b.observed - a.observed)
    .map((segment) => ({
      ...segment,
      p: (1 + nullMaxima.filter((most) => most >= segment.observed - TIE).length) / (1 + gate.permutations),
    }))
    .filter(({ p }, i) => i === 0 || p <= gate.alpha)
    .map(({ value, own, rows, p }) => {
      const changes = meanChanges(own);
      const counted = pAboveMinEffect(p, changes, gate, (counts) =>
        pValueOf(
          own.filter((part) => counts(part.column)),
          gate,
        ),
      );
      return { kind: 'segment', p: counted, segment: { column, value, rows }, changes };
    });
}
