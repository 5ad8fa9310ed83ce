import * as z from 'zod';
import { writeAtomic } from '../base/files.js';
import { renderHtmlReport } from '../publish/html-report.js';
import { checkReportPath } from '../publish/report-path.js';
import type { Verdict } from '../store/verdict.js';
import { findVerdict } from '../workspace/find-verdict.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, extend, object, text, workspaceOptions } from './options.js';

const schema = extend(workspaceOptions, {
  /** A verdict, or the name of a run, or the id of a verdict. Default: the latest verdict. */
  verdict: z.union([text, object<Verdict>()], 'a verdict or a string').optional(),
  output: text,
});
export type ReportOptions = z.infer<typeof schema>;

/** Writes a verdict as one HTML file that needs nothing else. */
export async function writeReport(options: ReportOptions): Promise<{ file: string }> {
  checkOptions(schema, options);
  checkReportPath(options.output, '--output');
  const workspace = new Workspace(options);
  const verdict =
    typeof options.verdict === 'object' ? options.verdict : await findVerdict(workspace, options.verdict);
  const file = workspace.resolve(options.output);
  writeAtomic(file, await renderHtmlReport(workspace, verdict));
  return { file };
}
