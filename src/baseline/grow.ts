import { plural } from '../base/format.js';
import { reviseBaseline } from '../store/baseline.js';
import { isRepeatOf, regularRuns, type RunMeta } from '../store/run-meta.js';
import type { Verdict } from '../store/verdict.js';
import type { Workspace } from '../workspace/workspace.js';

/**
 * Adds a quiet night to the automatic baseline, until that has as many runs as `baseline_runs` asks for, and notes that
 * in the verdict. With `alsoChosen`, a fixed baseline that somebody chose grows too.
 */
export async function growBaseline(
  workspace: Workspace,
  verdict: Verdict,
  alsoChosen = false,
): Promise<void> {
  const wanted = workspace.project?.config.baseline_runs ?? 1;
  const ids = verdict.baseline_ids;
  if (ids.length === 0 || ids.length >= wanted || !isQuietNight(verdict) || verdict.ad_hoc) return;
  const { runs } = await workspace.catalog();
  const run = regularRuns(runs).find(({ id }) => id === verdict.experiment_id);
  const members = ids.flatMap((id) => runs.filter((member) => member.id === id));
  if (!run || members.length < ids.length) return;
  const models = ({ app, judge }: RunMeta): string =>
    JSON.stringify([app, judge].map((role) => [role?.fingerprint, role?.reported_models]));
  const fits = (member: RunMeta): boolean =>
    member.closed_at < run.closed_at &&
    !run.supersedes?.includes(member.extended?.of ?? member.id) &&
    models(run) === models(member);
  // `baseline extend` gives the new documents to the last run alone.
  if (!members.every(fits) || !isRepeatOf(run, members.at(-1)!)) return;
  const grown = { from: ids, to: [...members, run], reason: 'a further run that passed', alsoChosen };
  if (!(await reviseBaseline(workspace.store, grown))) return;
  verdict.joined_baseline = true;
  verdict.notes.push(
    `${run.name} has joined the baseline, which now has ${ids.length + 1} of ${plural(wanted, 'run')}.`,
  );
}

/** Whether the gate passed and nothing stood out, so that the run shows the same quality as its baseline. */
export function isQuietNight({
  status,
  tests,
  better,
  collapsed,
}: Pick<Verdict, 'status' | 'tests' | 'better'> & { collapsed?: unknown }): boolean {
  return (
    status === 'passed' &&
    tests.some((test) => test.columns && test.status === 'passed') &&
    !better &&
    !collapsed
  );
}
