import * as z from 'zod';
import { writeAtomic } from '../base/files.js';
import { renderHtmlReport } from '../publish/html-report.js';
import { checkReportPath } from '../publish/report-path.js';
import { renderTryPage } from '../report/html/try-page.js';
import type { Verdict } from '../store/verdict.js';
import { concludeTry } from '../try/conclude.js';
import { findTry, findVerdict } from '../workspace/find-verdict.js';
import { Workspace } from '../workspace/workspace.js';
import { checkOptions, extend, object, text, workspaceOptions } from './options.js';

const schema = extend(workspaceOptions, {
  /** A verdict, or the name of a run, or the id of a verdict. Default: the latest verdict. */
  verdict: z.union([text, object<Verdict>()], 'a verdict or a string').optional(),
  output: text,
});
export type ReportOptions = z.infer<typeof schema>;

/** Writes a verdict, or the result of a try, as one HTML file that needs nothing else. */
export async function writeReport(options: ReportOptions): Promise<{ file: string }> {
  checkOptions(schema, options);
  checkReportPath(options.output, '--output');
  const workspace = new Workspace(options);
  const page = await pageOf(workspace, options.verdict);
  const file = workspace.resolve(options.output);
  writeAtomic(file, page);
  return { file };
}

async function pageOf(workspace: Workspace, reference: ReportOptions['verdict']): Promise<string> {
  if (typeof reference === 'object') return renderHtmlReport(workspace, reference);
  const tried = await findTry(workspace, reference);
  if (tried) return renderTryPage(await concludeTry(workspace, tried));
  return renderHtmlReport(workspace, await findVerdict(workspace, reference));
}
