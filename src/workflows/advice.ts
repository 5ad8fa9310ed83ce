import type { Verdict } from '../store/verdict.js';
import type { OpenRun } from './open-run.js';
import type { Workspace } from './workspace.js';

/** What to do next, each as "why: command". */
export function advise(workspace: Workspace, verdict: Verdict, run: OpenRun): string[] {
  const advice: string[] = [];
  const add = (why: string, ...words: string[]): void =>
    void advice.push(`${why}: ${workspace.command(...words)}`);
  const statuses = run.stored?.statuses ?? {};
  if (statuses.error || statuses.judge_error) add('Retry the rows that failed', 'run', '--resume');
  if (verdict.status === 'failed') {
    add('Read the summaries', 'export', run.name, '-o', 'rows.csv');
    if (run.stored) add('If the change is wanted', 'baseline', 'set', run.name);
  } else if (verdict.baseline.length === 0 && verdict.tests.some(({ status }) => status === 'skipped')) {
    if (verdict.became_baseline) add('Test a new run against it', 'run');
    else if (!run.stored) add('Name a baseline', 'test', run.name, '--baseline', 'FILE');
    else if (verdict.status !== 'passed')
      add('Restore the store, or start from this run', 'test', run.name, '--set-baseline');
  }
  return advice;
}
