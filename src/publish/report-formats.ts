import type { Outcome, TestPlaces } from '../report/outcome.js';
import type { Workspace } from '../workspace/workspace.js';

interface ReportFormat {
  /** The help of its flag. */
  help: string;
  /** A job that stopped has no verdict, and may have no workspace. */
  render(outcome: Outcome, context: { workspace?: Workspace; places(): TestPlaces }): Promise<string>;
}

/** Every report file. Its key is the flag and the library's option. Its code is loaded only when it is asked for. */
export const REPORT_FORMATS = {
  junit: {
    help: 'write the verdict as JUnit XML, one case a test',
    render: async (outcome, context) =>
      (await import('../report/ci/junit.js')).renderJunit(outcome, context.places()),
  },
  markdown: {
    help: 'write the verdict as Markdown of under 50,000 bytes, for a pull-request comment',
    render: async (outcome) => (await import('../report/ci/markdown.js')).renderMarkdown(outcome),
  },
  html: {
    help: 'write the verdict as one page that works offline',
    render: async (outcome, { workspace }) =>
      outcome.status === 'stopped'
        ? (await import('../report/ci/stop-page.js')).renderStopPage(outcome)
        : (await import('./html-report.js')).renderHtmlReport(workspace!, outcome),
  },
} satisfies Record<string, ReportFormat>;

export type ReportKind = keyof typeof REPORT_FORMATS;
export const REPORT_KINDS = Object.keys(REPORT_FORMATS) as ReportKind[];

/** Where to write the verdict in each format. */
export type ReportPaths = Partial<Record<ReportKind, string>>;

export function wantsReport(paths: ReportPaths): boolean {
  return REPORT_KINDS.some((kind) => paths[kind] !== undefined);
}
