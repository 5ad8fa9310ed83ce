import type { Frame } from '../query/frame.js';
import type { GatePart, TestResult, Verdict } from '../store/verdict.js';
import { segmentValues } from '../suite/gate/segments.js';
import { noiseOf } from '../suite/noise.js';
import type { PlannedTest } from '../suite/plan.js';
import type { QualityColumn } from '../suite/quality.js';
import { worstQualityRows, worstRowsOf } from '../suite/worst-rows.js';
import type { LoadedRun } from '../workspace/open-run.js';
import { describeRows } from '../workspace/row-details.js';
import { comparisonOf, type Prepared } from './prepare.js';

/** Adds, to each result whose assertion did not hold, the rows that drive it and how often noise alone fails it. */
export async function explainFailures(
  tests: readonly PlannedTest[],
  results: readonly TestResult[],
  experiment: LoadedRun,
  prepared: Prepared,
): Promise<void> {
  const comparison = comparisonOf(prepared, experiment);
  const failures = results.flatMap((result, i) => {
    if (result.status !== 'failed' && result.status !== 'warned') return [];
    // The gate's rows are those of the first part that failed.
    const part = result.parts?.find(({ failed }) => failed);
    const baselines = part?.kind === 'anchor' ? [prepared.anchor!] : prepared.baselines;
    const against = { ...comparison, baselines: baselines.map(({ frame }) => frame) };
    return [
      {
        result,
        test: tests[i]!,
        baselines,
        worstRows: worstRowsOf(tests[i]!, result, against, rowsOfPart(part, experiment.frame)),
      },
    ];
  });
  for (const baselines of new Set(failures.map((failure) => failure.baselines))) {
    const group = failures.filter((failure) => failure.baselines === baselines);
    const rows = await describeRows(
      group.flatMap(({ worstRows }) => worstRows),
      experiment,
      baselines,
    );
    for (const { result, worstRows } of group) result.notable_rows = rows.splice(0, worstRows.length);
  }
  // Resampling would double the time of a night that merely has a warning.
  if (!failures.some(({ result }) => result.status === 'failed')) return;
  noiseOf(
    failures.map(({ test }) => test),
    comparison,
  ).forEach((noise, i) => (failures[i]!.result.noise = noise));
}

function rowsOfPart(part: GatePart | undefined, frame: Frame): (row: number) => boolean {
  const segments = part?.segment && segmentValues(frame, part.segment.column);
  if (segments) return (row) => segments[row] === part.segment!.value;
  return (row) => part?.ids?.includes(frame.ids[row]!) ?? true;
}

const COLLAPSED_IN_DETAIL = 5;

/** Names the collapsed `rows`, and shows the first few with the scores that fell. */
export async function describeCollapsed(
  rows: readonly number[],
  columns: readonly QualityColumn[],
  experiment: LoadedRun,
  prepared: Prepared,
): Promise<Verdict['collapsed']> {
  if (rows.length === 0) return undefined;
  const { frame } = experiment;
  const shown = new Set(rows.slice(0, COLLAPSED_IN_DETAIL));
  const worst = worstQualityRows(columns, comparisonOf(prepared, experiment), (row) => shown.has(row));
  return {
    ids: rows.map((row) => frame.ids[row]!),
    rows: await describeRows(worst, experiment, prepared.baselines),
  };
}
