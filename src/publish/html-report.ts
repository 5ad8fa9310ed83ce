import { InputError } from '../base/errors.js';
import { renderVerdictPage } from '../report/html/verdict-page.js';
import type { Verdict } from '../store/verdict.js';
import { type History, historyOf } from '../workspace/history.js';
import type { Workspace } from '../workspace/workspace.js';

const MAX_HISTORY_RUNS = 30;

/** A verdict as one HTML page that needs nothing else. */
export async function renderHtmlReport(workspace: Workspace, verdict: Verdict): Promise<string> {
  // A damaged older file must not prevent this report.
  const history = await historyUpTo(workspace, verdict.experiment_id).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    workspace.notice(`The report has no history: ${error.message.replace('\n', '. ')}`);
    return undefined;
  });
  return renderVerdictPage(verdict, { history });
}

/** The history that ends with this run. Only the store's regular runs have one. */
export async function historyUpTo(workspace: Workspace, run: string | null): Promise<History | undefined> {
  if (run === null) return undefined;
  const history = await historyOf(workspace, { until: run, limit: MAX_HISTORY_RUNS });
  return history.nights.at(-1)?.id === run ? history : undefined;
}
