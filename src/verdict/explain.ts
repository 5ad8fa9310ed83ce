import type { TestResult } from '../store/verdict.js';
import { noiseOf } from '../suite/noise.js';
import type { PlannedTest } from '../suite/plan.js';
import { worstRowsOf } from '../suite/worst-rows.js';
import type { LoadedRun } from '../workspace/open-run.js';
import { describeRows } from '../workspace/row-details.js';

/** Adds, to each result whose assertion did not hold, the rows that drive it and how often noise alone fails it. */
export async function explainFailures(
  tests: readonly PlannedTest[],
  results: readonly TestResult[],
  experiment: LoadedRun,
  baselines: readonly LoadedRun[],
): Promise<void> {
  const comparison = { experiment: experiment.frame, baselines: baselines.map(({ frame }) => frame) };
  const failures = results.flatMap((result, i) =>
    result.status === 'failed' || result.status === 'warned'
      ? [{ result, test: tests[i]!, worstRows: worstRowsOf(tests[i]!, result, comparison) }]
      : [],
  );
  if (failures.length === 0) return;
  const rows = await describeRows(
    failures.flatMap(({ worstRows }) => worstRows),
    experiment,
    baselines,
  );
  // Resampling would double the time of a night that merely has a warning.
  const failed = failures.some(({ result }) => result.status === 'failed');
  const noise = failed
    ? noiseOf(
        failures.map(({ test }) => test),
        comparison,
      )
    : [];
  failures.forEach(({ result, worstRows }, i) => {
    result.notable_rows = rows.splice(0, worstRows.length);
    result.noise = noise[i];
  });
}
