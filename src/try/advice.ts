import { daysBetween, formatInteger } from '../base/format.js';
import { BUILTIN } from '../config/project.js';
import { madeAt, type RunMeta } from '../store/run-meta.js';
import { baselineFlag } from '../verdict/advice.js';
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
  const days = Math.max(...baselines.map(({ run }) => daysBetween(madeAt(run.stored!), stored.started_at)));
  if (result !== 'unclear' && days >= OLD_BASELINE_DAYS && stored.judge?.endpoint !== BUILTIN)
    add(`The baseline is ${days} days old, so make sure that the judge has not moved`, 'judge', 'check');
  const { documents } = stored.tried!;
  if (stored.rows < documents && (result === 'unclear' || result === 'better'))
    advice.push(`Leave out --limit to try all ${formatInteger(documents)} documents.`);
  else if (result === 'better') add('To adopt it, put it in the config, then', 'baseline', 'set', name);
  return advice;
}
