import { currentBaseline, memberName } from '../store/baseline.js';
import type { Verdict } from '../store/verdict.js';
import { FEW_PAIRS } from './coverage.js';
import type { OpenRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';

/** A test that noise alone fails this often is the likelier culprit. */
const NOISY = 0.05;

/** What to do next, each as "why: command". */
export function advise(workspace: Workspace, verdict: Verdict, run: OpenRun): string[] {
  const advice: string[] = [];
  const add = (why: string, ...words: string[]): void =>
    void advice.push(`${why}: ${workspace.command(...words)}`);
  const statuses = run.stored?.statuses ?? {};
  const failed = verdict.tests.filter(({ status }) => status === 'failed');
  const check = verdict.judge_check;
  if (statuses.error || statuses.judge_error || statuses.embedding_error)
    add('Retry the rows that failed', 'run', '--resume');
  if (verdict.status === 'failed') {
    const [row] = failed.flatMap((test) => test.notable_rows ?? []);
    const against =
      row?.baseline && row.baseline.run !== standing(workspace) ? ['--baseline', row.baseline.run] : [];
    if (row && run.rowId.length > 0) add('See the worst row', 'rows', run.name, '--id', row.id, ...against);
    const noisy = failed.length > 0 && failed.every(({ noise }) => noise && noise.rate >= NOISY);
    if (noisy && run.stored)
      add('Noise alone often fails this; loosen it', 'suite', 'recalibrate', '--should', 'pass');
    else if (run.stored?.cut_short) add('Finish the run', 'run', '--resume');
    else if (run.stored && verdict.baseline.length > 0 && !check?.judge_moved)
      add('If the change is wanted', 'baseline', 'set', run.name);
  } else if (verdict.baseline.length === 0 && verdict.tests.some(({ status }) => status === 'skipped')) {
    if (verdict.became_baseline) add('Test a new run against it', 'run');
    else if (!run.stored) add('Name a baseline', 'test', run.name, '--baseline', 'FILE');
    else if (verdict.status !== 'passed')
      add('Restore the store, or start from this run', 'test', run.name, '--set-baseline');
  }
  if (
    run.stored &&
    verdict.status === 'inconclusive' &&
    verdict.doubts.some((doubt) => doubt.startsWith(FEW_PAIRS))
  ) {
    add('If the documents have changed', 'baseline', 'set', run.name);
  }
  if (check?.judge_moved)
    add(
      'Refresh the baseline',
      ...(check.whole ? refreshWords(workspace, check.rejudged) : ['judge', 'check', '--refresh']),
    );
  return advice;
}

/** The baseline's name, where it is one fixed run and a command therefore need not name it. */
function standing({ store }: Workspace): string | undefined {
  const [first, ...others] = currentBaseline(store)?.members ?? [];
  return first?.kind === 'run' && others.length === 0 ? first.name : undefined;
}

/** The command that puts rejudged runs in the baseline's place. A baseline of the last runs that passed stays one. */
export function refreshWords(workspace: Workspace, rejudged: readonly string[]): string[] {
  const rolling = rollingRule(workspace);
  return [
    'baseline',
    'set',
    ...(rolling ? [rolling, ...rejudged.flatMap((name) => ['--from', name])] : rejudged),
  ];
}

export function rollingRule({ store }: Workspace): string | undefined {
  return currentBaseline(store)
    ?.members.filter(({ kind }) => kind === 'passed')
    .map(memberName)[0];
}

/** A warning for a baseline of `previous` runs, which a refresh replaces with fixed ones. */
export function refreshNotes(workspace: Workspace): string[] {
  const members = currentBaseline(workspace.store)?.members ?? [];
  if (rollingRule(workspace) || !members.some(({ kind }) => kind === 'previous')) return [];
  const rule = members.map(memberName);
  return [
    `A refresh fixes the baseline, where "${rule.join(', ')}" takes up the new judge by itself as runs are added. To let it move again: ${workspace.command('baseline', 'set', ...rule)}`,
  ];
}
