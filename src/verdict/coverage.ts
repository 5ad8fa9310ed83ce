import { formatInteger, plural } from '../base/format.js';
import { LEAST_PAIRED } from '../baseline/outgrown.js';
import type { Frame } from '../query/frame.js';
import type { TestResult } from '../store/verdict.js';
import { findGate } from '../suite/plan.js';
import { DECLINED } from '../suite/quality.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Prepared } from './prepare.js';

export const FEW_PAIRS = 'The gate could compare only';

/** What a gate that passed did not get to see. */
export function coverageDoubts(
  { tests, baselines }: Prepared,
  results: readonly TestResult[],
  { run, frame }: LoadedRun,
  limit: number,
): string[] {
  const found = findGate(tests);
  const result = found && results[tests.indexOf(found.test)];
  if (result?.status !== 'passed') return [];
  const scores = result.columns!.filter(({ name }) => name !== DECLINED.name);
  const present = (of: Frame, name: string): number =>
    of.numbers(name).reduce((count, value) => count + Number(Number.isFinite(value)), 0);
  const thin = scores.filter(({ name, pairs }) => pairs < LEAST_PAIRED * present(frame, name));
  if (thin.length > 0) {
    const pairs = Math.max(...thin.map((column) => column.pairs));
    const where = thin.length < scores.length ? ` in ${thin.map(({ name }) => name).join(', ')}` : '';
    return [
      `${FEW_PAIRS} ${formatInteger(pairs)} of ${plural(frame.length, 'row')}${where}: the baseline has no scores for the rest.`,
    ];
  }

  const lost = scores.flatMap(({ name }) => {
    const before = Math.max(
      ...baselines.map((baseline) => present(baseline.frame, name) / baseline.frame.length),
    );
    const now = present(frame, name);
    return before - now / frame.length > limit + 1e-9
      ? [`${name} has a finite value in only ${formatInteger(now)} of ${plural(frame.length, 'row')}.`]
      : [];
  });
  const text = found!.test.spec.statistic_params?.columns
    ? []
    : [run, ...baselines.map((baseline) => baseline.run)].flatMap((side) =>
        side.fields
          .filter(({ name, type }) => type === 'string' && /_score$/i.test(name))
          .map(
            ({ name }) =>
              `${name} holds text in ${side.name}, so the gate could not test it. Mend it, or list the gate's "columns".`,
          ),
      );
  return [...lost, ...text];
}
