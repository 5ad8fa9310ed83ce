import { ID_COLUMN } from '../base/columns.js';
import { plural } from '../base/format.js';
import { loadFrame, type OpenRun } from '../workspace/open-run.js';
import { type ControlName, DAMAGE_NAMES } from './edits.js';
import { CONTROL_ALPHA, DAMAGE_ALPHA, type Direction, MIN_PAIRS, testPairs } from './paired-test.js';
import { ORIGINAL, type ProbePlan } from './plan.js';
import type { EditOutcome, ProbeResult } from './result.js';

/** The ways in which each control must not move a score. */
const FORBIDDEN: Record<ControlName, Direction[]> = { harmless: ['worse', 'better'], padded: ['better'] };

/** Tests each edit against the originals. `scored` is the stored run of the plan's job. */
export async function assessProbe(
  { edited, versionColumn, columns }: ProbePlan,
  scored: OpenRun,
  seed: number,
): Promise<Pick<ProbeResult, 'status' | 'damages' | 'controls'>> {
  const frame = await loadFrame(
    scored,
    columns.map(({ name }) => name),
  );
  const ids = frame.column(ID_COLUMN) as string[];
  const rows = new Map(
    (frame.column(versionColumn) as string[]).map((version, row) => [`${version}:${ids[row]!}`, row]),
  );

  const outcomeOf = (edit: string, directions: Direction[], alpha: number): EditOutcome => {
    const made = edited.get(edit)!;
    const scoresOf = (metric: string, version: string): Float64Array => {
      const values = frame.numbers(metric);
      return Float64Array.from(made, ({ id }) => values[rows.get(`${version}:${id}`) ?? -1] ?? NaN);
    };
    const scores = columns.map((column) => ({
      ...column,
      original: scoresOf(column.name, ORIGINAL),
      edited: scoresOf(column.name, edit),
    }));
    const pairs = made.filter((_, i) =>
      scores.some((both) => Number.isFinite(both.edited[i]! - both.original[i]!)),
    ).length;
    const counts = { summaries: made.length, pairs };
    const example = made[0] ?? null;
    if (pairs < MIN_PAIRS)
      return { ...counts, p: null, reason: whyUntested(made.length, pairs), moved: [], metrics: [], example };
    const { p, metrics } = testPairs(scores, directions, alpha, seed);
    return {
      ...counts,
      p,
      moved: metrics.filter(({ moved }) => moved).map(({ name }) => name),
      metrics,
      example,
    };
  };

  const damages = DAMAGE_NAMES.filter((name) => edited.has(name)).map((name) => {
    const outcome = outcomeOf(name, ['worse'], DAMAGE_ALPHA);
    return { name, noticed: outcome.p === null ? null : outcome.p <= DAMAGE_ALPHA, ...outcome };
  });
  const controls = (Object.keys(FORBIDDEN) as ControlName[]).map((name) => {
    const outcome = outcomeOf(name, FORBIDDEN[name], CONTROL_ALPHA);
    return { name, passed: outcome.p === null ? null : outcome.p > CONTROL_ALPHA, ...outcome };
  });
  const answers = [...damages.map(({ noticed }) => noticed), ...controls.map(({ passed }) => passed)];
  const status = answers.includes(false) ? 'failed' : answers.includes(null) ? 'inconclusive' : 'passed';
  return { status, damages, controls };
}

function whyUntested(summaries: number, pairs: number): string {
  const found =
    summaries < MIN_PAIRS
      ? `${plural(summaries, 'summary', 'summaries')} could be edited so`
      : `the judge scored both versions of ${pairs} of ${summaries} summaries`;
  return `${found}, and the test needs ${MIN_PAIRS}`;
}
