import { plural } from '../base/format.js';
import { isCi } from '../config/env.js';
import {
  currentBaseline,
  FIRST_RUN,
  fixedMember,
  memberName,
  recordBaseline,
  reviseBaseline,
} from '../store/baseline.js';
import { isRepeatOf, regularRuns, type RunMeta, unfitAsBaseline } from '../store/run-meta.js';
import type { Verdict } from '../store/verdict.js';
import { saveVerdict } from '../store/verdicts.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { advise, refreshNotes } from './advice.js';
import type { Prepared, SuiteOptions } from './prepare.js';

/** Applies the rules on making a baseline, adds what to do next, and stores the verdict. */
export async function settleVerdict(
  workspace: Workspace,
  verdict: Verdict,
  { outgrown }: Prepared,
  { run }: LoadedRun,
  options: SuiteOptions,
): Promise<Verdict> {
  const { store } = workspace;
  const doubt = (text: string): void => {
    verdict.doubts.push(text);
    if (verdict.status === 'passed') verdict.status = 'inconclusive';
  };
  const alone = verdict.baseline.length === 0;
  const skipped = verdict.tests.some(({ status }) => status === 'skipped');
  const ci = isCi(workspace.env);
  if (alone && skipped && !run.stored)
    doubt('There is no baseline, so the tests that need one were skipped.');
  else if (alone && skipped && ci && !options.setBaseline)
    doubt('There is no baseline, and CI is set: a job that loses its store must not pass for ever.');

  // An overlapping job may have made a fixed baseline since this run began; only a moving one can fit no run.
  const members = currentBaseline(store)?.members ?? [];
  const rule = members.some(({ kind }) => kind !== 'run') ? members.map(memberName).join(', ') : undefined;
  const first = store.list('runs', '.parquet').length <= 1;
  if (alone && skipped && rule && !first && !options.setBaseline && !ci)
    doubt(`No stored run fits the baseline "${rule}".`);

  if (
    run.stored &&
    !unfitAsBaseline(run.stored) &&
    (options.setBaseline || (alone && !ci && (members.length === 0 || outgrown)))
  ) {
    if (verdict.status === 'passed' && alone && rule) {
      verdict.notes.push(`The baseline stays "${rule}", and this run is its first.`);
    } else if (verdict.status === 'passed') {
      if (options.setBaseline)
        await recordBaseline(store, [fixedMember(run.stored)], 'passed with --set-baseline');
      verdict.became_baseline =
        options.setBaseline === true ||
        (await reviseBaseline(store, {
          from: (outgrown ?? []).map(({ id }) => id),
          to: [run.stored],
          reason: outgrown ? 'it replaces a --limit run' : FIRST_RUN,
        }));
    } else {
      verdict.notes.push(`${run.name} did not pass, so it has not become the baseline.`);
    }
  }
  if (run.stored && !ci && !options.setBaseline) await growBaseline(workspace, verdict, run.stored);
  if (
    verdict.tests.length > 0 &&
    verdict.tests.every(({ status }) => status === 'skipped') &&
    !verdict.became_baseline &&
    verdict.doubts.length === 0
  ) {
    doubt(
      alone
        ? 'No test was evaluated: each needs a baseline, and there is none yet.'
        : 'No test was evaluated: each was skipped.',
    );
  }
  if (verdict.judge_check?.judge_moved) verdict.notes.push(...refreshNotes(workspace));
  verdict.advice = advise(workspace, verdict, run, options);
  // Two files in an empty folder leave nothing behind.
  if (store.exists || workspace.project) saveVerdict(store, verdict);
  return verdict;
}

/** Adds a quiet night to the automatic baseline, until that has as many runs as `baseline_runs` asks for. */
async function growBaseline(workspace: Workspace, verdict: Verdict, run: RunMeta): Promise<void> {
  const wanted = workspace.project?.config.baseline_runs ?? 1;
  const ids = verdict.baseline_ids;
  if (ids.length === 0 || ids.length >= wanted || !isQuietNight(verdict) || verdict.ad_hoc) return;
  const { runs } = await workspace.catalog();
  const members = ids.flatMap((id) => runs.filter((member) => member.id === id));
  const models = ({ app, judge }: RunMeta): string => [app?.reported_models, judge?.reported_models].join();
  const fits = (member: RunMeta): boolean =>
    member.closed_at < run.closed_at &&
    ![member.id, member.extended?.of].some((id) => run.supersedes?.includes(id!)) &&
    models(run) === models(member);
  // All members have the same app and judge, and `baseline extend` gives the new documents to the last.
  if (!members.every(fits) || !members.slice(-1).some((last) => isRepeatOf(run, last))) return;
  if (!regularRuns(runs).some(({ id }) => id === run.id)) return;
  const grown = { from: ids, to: [...members, run], reason: 'a further run that passed' };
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
