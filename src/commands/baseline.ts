import { InputError } from '../base/errors.js';
import { daysBetween } from '../base/format.js';
import type { BaselineView } from '../report/views.js';
import { baselineHistory, memberName } from '../store/baseline.js';
import type { RunLocation } from '../store/catalog.js';
import { madeAt } from '../store/run-meta.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';
import { checkOptions, workspaceOptions } from './options.js';

export async function showBaseline(options: WorkspaceOptions = {}): Promise<BaselineView> {
  checkOptions(workspaceOptions, options);
  // The notices about the documents and the judge are for the commands that use them.
  const workspace = new Workspace({ ...options, notice: undefined });
  const runs = (await workspace.catalog()).baselines(undefined);
  return { ...(await baselineView(workspace)), ...(await coverageOf(workspace, runs)) };
}

/** Without its coverage, for which every document must be read. */
export async function baselineView(workspace: Workspace): Promise<BaselineView> {
  const history = baselineHistory(workspace.store).map(({ set_at, reason, members }) => ({
    set_at,
    reason,
    rule: members.map(memberName),
  }));
  const runs = (await workspace.catalog()).baselines(undefined);
  const [made_at = null] = runs.map(({ stored }) => madeAt(stored!)).sort();
  return {
    baseline: runs.map(({ name }) => name),
    rule: history.at(-1)?.rule ?? [],
    made_at,
    age_days: made_at === null ? null : daysBetween(made_at, new Date().toISOString()),
    documents: null,
    history: history.reverse(),
  };
}

async function coverageOf(
  workspace: Workspace,
  runs: readonly RunLocation[],
): Promise<Pick<BaselineView, 'documents' | 'documents_reason'>> {
  if (runs.length === 0 || !workspace.project?.documents) return { documents: null };
  const { planJob } = await import('../run/job.js');
  const { countCovered, coveredDocuments } = await import('../baseline/covered-documents.js');
  const { namesake } = await import('../baseline/same-setup.js');
  try {
    const app = workspace.apps.length > 0 ? namesake(workspace, runs.at(-1)!.stored) : undefined;
    const job = await planJob(workspace, { app });
    return { documents: countCovered(await coveredDocuments(workspace, job, runs)) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { documents: null, documents_reason: error.message.split('\n')[0] };
  }
}
