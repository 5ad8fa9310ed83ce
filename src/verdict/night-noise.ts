import { SUMMARY_METRICS } from '../base/metrics.js';
import { seededRandom } from '../base/random.js';
import type { Comparison } from '../query/frame.js';
import { Sample } from '../stats/sample.js';
import { isRepeatOf, regularRuns, type RunMeta, unfitAsBaseline } from '../store/run-meta.js';
import type { Verdict } from '../store/verdict.js';
import { alignColumns } from '../suite/gate/changes.js';
import { dropsOf, totalColumns } from '../suite/gate/totals.js';
import { pointsPerUnit, type QualityColumn } from '../suite/quality.js';
import type { Gate } from '../suite/statistics/statistic.js';

const NIGHTS = { least: 8, most: 30 };
/** Of the differences between successive nights, this share of the largest is left out: a regression is no noise. */
const TRIMMED = 0.25;
const FALSE_ALARM_RATE = 0.005;
const DRAWS = 2000;
/** The `min_effect` to suggest, in standard deviations of a night's mean against the baseline's. */
const DEVIATIONS = 3;
/** In points of a score. Nights that are further apart than this should not be accepted. */
const MAX_EFFECT = 1;

/**
 * Whether the means of the stored nights vary more than the noise of their documents explains, as they do where a
 * provider shifts whole nights. The gate rightly calls such a shift real, so only `min_effect` can absorb it.
 */
export function nightNoise(
  runs: readonly RunMeta[],
  experiment: RunMeta,
  comparison: Comparison,
  gate: Gate,
): Verdict['night_noise'] {
  const nights = regularRuns(runs)
    .filter(
      (run) => run.closed_at <= experiment.closed_at && !unfitAsBaseline(run) && isRepeatOf(run, experiment),
    )
    .slice(-NIGHTS.most);
  if (nights.length < NIGHTS.least) return undefined;
  const stored = gate.columns.filter(
    ({ name }) => name.endsWith('_score') && nights.every(({ means }) => typeof means[name] === 'number'),
  );
  const scores = totalColumns(stored, [comparison.experiment, ...comparison.baselines]);
  if (scores.length === 0) return undefined;

  const widening = Math.sqrt(1 + 1 / comparison.baselines.length);
  // All spreads are in points of a score.
  const spreads = (columns: readonly QualityColumn[]): { found: number; expected: number } => {
    const drops = alignColumns(comparison, columns).map(({ column, runs: values }) =>
      dropsOf(values).map((drop) => drop * pointsPerUnit(column)),
    );
    const total = new Sample(drops.reduce((sum, column) => sum.map((drop, d) => drop + column[d]!)));
    return {
      found: trimmedSpread(
        nights.map(({ means }) =>
          columns.reduce((sum, column) => sum + means[column.name]! * pointsPerUnit(column), 0),
        ),
      ),
      expected: total.size > 1 ? total.std() / widening / Math.sqrt(total.size) : NaN,
    };
  };
  const quiet = quietSpreads(nights.length, comparison.experiment.length);
  const typical = quiet.quantile(0.5);
  const together = spreads(scores);
  if (!(together.found > together.expected * quiet.quantile(1 - FALSE_ALARM_RATE) + 1e-9)) return undefined;

  // One column's own estimate is rough, so it is given at least the shift that the columns share.
  const shift = Math.sqrt((together.found / typical) ** 2 - together.expected ** 2) / scores.length;
  const effects = stored.map((column) => {
    const { found, expected } = spreads([column]);
    const parts = scores.includes(column) ? 1 : SUMMARY_METRICS.length;
    const effect =
      DEVIATIONS * widening * Math.max(found / typical, Math.hypot(expected || 0, parts * shift));
    const points = pointsPerUnit(column);
    return {
      name: column.name,
      most: (parts * MAX_EFFECT) / points,
      effect: Math.ceil((effect / points) * 100) / 100,
    };
  });
  if (effects.some(({ effect, most }) => effect > most)) return undefined;
  // An estimate moves from night to night, and a min_effect that is near it needs no change.
  if (effects.every(({ name, effect }) => gate.minEffect(name) >= effect / 2)) return undefined;
  return {
    nights: nights.length,
    ratio: Math.min(99, together.found / typical / together.expected),
    min_effect: Object.fromEntries(
      effects.map(({ name, effect }) => [name, Math.max(effect, gate.minEffect(name))]),
    ),
  };
}

/** The root mean square of the differences between successive values, without the largest. */
function trimmedSpread(values: readonly number[]): number {
  const squares = values
    .slice(1)
    .map((value, i) => (value - values[i]!) ** 2)
    .sort((a, b) => a - b);
  const kept = squares.slice(0, -Math.ceil(TRIMMED * squares.length));
  return Math.sqrt(kept.reduce((sum, square) => sum + square, 0) / kept.length);
}

/** What `trimmedSpread` gives on quiet nights, over a standard deviation that is estimated from so many documents. */
function quietSpreads(nights: number, documents: number): Sample {
  const random = seededRandom(0);
  return new Sample(
    Float64Array.from(
      { length: DRAWS },
      () =>
        trimmedSpread(Array.from({ length: nights }, () => random.normal())) *
        Math.exp(random.normal() / Math.sqrt(documents)),
    ),
  );
}
