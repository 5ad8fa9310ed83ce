import fs from 'node:fs';
import path from 'node:path';
import { writeAtomic } from '../../base/files.js';
import { fingerprint } from '../../base/fingerprint.js';
import type { Outcome } from '../../report/outcome.js';
import { timestamp } from '../../store/store.js';
import { listVerdicts, type VerdictSummary } from '../../store/verdicts.js';
import type { Workspace } from '../../workspace/workspace.js';
import type { RunContext } from '../publish.js';

export interface AlertHistory {
  /** An ad hoc test of a stored run that has a verdict already, or a test of a try. */
  adHocRetest: boolean;
  /** How the night before ended; for a run that is tested again, how its last test did. */
  previous: Outcome['status'] | undefined;
}

/** Finds the previous outcome in the same series. Each app is one series, as are imported runs, and files. */
export async function readAlertHistory(
  workspace: Workspace,
  outcome: Outcome,
  currentRun: RunContext['currentRun'],
): Promise<AlertHistory> {
  const verdict = outcome.status === 'stopped' ? undefined : outcome;
  const earlier = (await listVerdicts(workspace.store)).filter(({ id }) => id !== verdict?.id);
  if (verdict?.experiment_id === null)
    return {
      adHocRetest: false,
      previous: earlier.findLast((other) => other.experiment_id === null)?.status,
    };

  const own = new Map<string | null, VerdictSummary>();
  for (const other of earlier)
    if (!other.ad_hoc || !own.has(other.experiment_id)) own.set(other.experiment_id, other);
  const { runs } = await workspace.catalog();
  const at = runs.findIndex(({ id }) => id === verdict?.experiment_id);
  const app = currentRun?.app ?? runs[at]?.app?.name;
  const night = runs.findLast(
    (run, i) => (at < 0 || i <= at) && !run.tried && run.app?.name === app && own.has(run.id),
  );
  const last = night && own.get(night.id);

  // A stopped job has no verdict, so its time is stored. The next pass then counts as a recovery.
  const file = path.join(workspace.store.folder, 'stops', `${fingerprint(app ?? null)}.txt`);
  const stopped = fs.existsSync(file) && fs.readFileSync(file, 'utf8') > (last?.created_at ?? '');
  if (!verdict) writeAtomic(file, timestamp());
  const again = verdict !== undefined && own.has(verdict.experiment_id);
  return {
    adHocRetest: (again && verdict.ad_hoc === true) || runs[at]?.tried !== undefined,
    previous: stopped && !again ? 'stopped' : last?.status,
  };
}
