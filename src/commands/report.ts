import { InputError } from '../base/errors.js';
import { writeAtomic } from '../base/files.js';
import { renderVerdictPage } from '../report/html/verdict-page.js';
import type { History } from '../report/views.js';
import type { Verdict } from '../store/verdict.js';
import { readHistory } from './history.js';
import { checkReportPath } from '../publish/report-path.js';
import { findVerdict } from '../workspace/find-verdict.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';

const NIGHTS_ON_A_PAGE = 30;

export interface ReportOptions extends WorkspaceOptions {
  /** A verdict, or the name of a run, or the id of a verdict. Default: the latest verdict. */
  verdict?: Verdict | string;
  output: string;
}

/** Writes a verdict as one HTML file that needs nothing else. */
export async function writeReport(options: ReportOptions): Promise<{ file: string }> {
  checkReportPath(options.output, '--output');
  const workspace = new Workspace(options);
  const verdict =
    typeof options.verdict === 'object' ? options.verdict : await findVerdict(workspace, options.verdict);
  // An old file that is damaged must not cost tonight's report.
  const history = await historyUpTo(options, verdict.experiment_id).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    workspace.notice(`The report has no history: ${error.message.replace('\n', '. ')}`);
    return undefined;
  });
  const file = workspace.resolve(options.output);
  writeAtomic(file, renderVerdictPage(verdict, { history }));
  return { file };
}

/** The nights that end with this run. A run that is not one of the store's nights has none. */
export async function historyUpTo(
  { cwd, config, store, env }: WorkspaceOptions,
  run: string | null,
): Promise<History | undefined> {
  if (run === null) return undefined;
  const history = await readHistory({ cwd, config, store, env, until: run, limit: NIGHTS_ON_A_PAGE });
  return history.nights.at(-1)?.id === run ? history : undefined;
}
