import { writeHtmlReport } from '../publish/html-report.js';
import { checkReportPath } from '../publish/report-path.js';
import type { Verdict } from '../store/verdict.js';
import { findVerdict } from '../workspace/find-verdict.js';
import { Workspace, type WorkspaceOptions } from '../workspace/workspace.js';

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
  const file = workspace.resolve(options.output);
  await writeHtmlReport(workspace, verdict, file);
  return { file };
}
