import { daysBetween, formatInteger } from '../base/format.js';
import { changedModel } from '../baseline/same-setup.js';
import { BUILTIN } from '../config/project.js';
import { failedRows } from '../run/assemble.js';
import { madeAt, type RunMeta } from '../store/run-meta.js';
import { baselineFlag } from '../verdict/advice.js';
import { maxUnscoredShare } from '../verdict/unscored.js';
import type { LoadedRun } from '../workspace/open-run.js';
import type { Workspace } from '../workspace/workspace.js';
import type { TryResult } from './result.js';

/** A judge that has had this long to move could explain a change. */
const OLD_BASELINE_DAYS = 7;

/** What to do next, each as "why: command". */
export function advise(
  workspace: Workspace,
  tried: TryResult,
  stored: RunMeta,
  baselines: readonly LoadedRun[],
): string[] {
  const { result, experiment: name, most_harmed, most_improved } = tried;
  const advice: string[] = [];
  const add = (why: string, ...words: string[]): void =>
    void advice.push(`${why}: ${workspace.command(...words)}`);
  const [row] = result === 'better' ? most_improved : most_harmed;
  if (row)
    add(
      `See the most ${result === 'better' ? 'improved' : 'harmed'} row`,
      ...['rows', name, '--id', row.id, ...baselineFlag(workspace, row)],
    );
  add('See it all on one page', 'report', name);
  if (worthRepeating(workspace, stored))
    advice.push('Give the same command again to retry only the calls that failed.');
  const runs = baselines.map(({ run }) => run.stored!);
  const days = Math.max(...runs.map((run) => daysBetween(madeAt(run), stored.started_at)));
  const doubtsJudge = result !== 'unclear' && stored.judge?.endpoint !== BUILTIN;
  // Code can change in ways that its fingerprint does not show.
  const sameApp = !stored.app?.code && stored.app?.fingerprint === runs.at(-1)!.app?.fingerprint;
  if (changedModel(stored, runs.at(-1)!, ['judge']))
    add("Have today's judge score the baseline, and try again", 'judge', 'check', '--refresh');
  else if (doubtsJudge && sameApp)
    add('The app is as it was, so see whether the judge has moved', 'judge', 'check');
  else if (doubtsJudge && days >= OLD_BASELINE_DAYS)
    add(`The baseline is ${days} days old, so make sure that the judge has not moved`, 'judge', 'check');
  const { documents } = stored.tried!;
  if (stored.rows < documents && (result === 'unclear' || result === 'better'))
    advice.push(`Leave out --limit to try all ${formatInteger(documents)} documents.`);
  else if (result === 'better' && !sameApp)
    add('To adopt it, put it in the config, then', 'baseline', 'set', name);
  return advice;
}

/** Whether so many calls failed that the same try should retry them, and not start afresh. */
export function worthRepeating(workspace: Workspace, stored: RunMeta): boolean {
  return failedRows(stored) > maxUnscoredShare(workspace, {}) * stored.rows;
}
