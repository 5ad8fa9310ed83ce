import { isCi } from '../config/env.js';
import {
  currentBaseline,
  FIRST_RUN,
  fixedMember,
  memberName,
  recordBaseline,
  reviseBaseline,
} from '../store/baseline.js';
import { unfitAsBaseline } from '../store/run-meta.js';
import type { Verdict } from '../store/verdict.js';
import { saveVerdict } from '../store/verdicts.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import { advise, refreshNotes } from './advice.js';
import { growBaseline } from '../baseline/grow.js';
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
    (options.setBaseline || outgrown || (alone && !ci && members.length === 0))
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
  if (run.stored && !ci && !options.setBaseline) await growBaseline(workspace, verdict);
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
