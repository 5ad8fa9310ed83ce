// The library API. Each function is one command of the CLI, and gives back what that prints with --json.
export { InputError, InterruptedError, StoppedError } from './base/errors.js';
export type { TestSpec } from './config/suite-file.js';
export type { Progress } from './pipeline/execute.js';
export type * from './report/views.js';
export type { RunMeta, RunUsage } from './store/run-meta.js';
export type { ColumnChange, TestResult, TestStatus, Verdict, VerdictStatus } from './store/verdict.js';
export { setBaseline, type SetBaselineOptions, showBaseline } from './workflows/baseline.js';
export { type DemoOptions, type PlayedDemo, playDemo } from './workflows/demo.js';
export { estimateRun } from './workflows/dry-run.js';
export { type Initialized, type InitOptions, initProject } from './workflows/init.js';
export { run, type RunOptions, type RunResult } from './workflows/run.js';
export { type ListOptions, listStoredRuns } from './workflows/runs.js';
export { type TestOptions, testRun } from './workflows/test.js';
export {
  type Exported,
  type ExportOptions,
  exportRun,
  type ImportOptions,
  importRun,
} from './workflows/transfer.js';
export type { WorkspaceOptions } from './workflows/workspace.js';
export { auditJudge, type AuditOptions } from './workflows/audit.js';
export { type GenerateOptions, generateSuite } from './workflows/generate.js';
export { checkJudge, type JudgeCheckOptions } from './workflows/judge-check.js';
export { estimatePower, type PowerOptions } from './workflows/power.js';
export {
  addTest,
  type AddTestOptions,
  listSuite,
  type RecalibrateOptions,
  recalibrateSuite,
} from './workflows/suite.js';
export { type CompareOptions, compareRuns } from './workflows/compare.js';
export { detectDrift, type DriftOptions } from './workflows/drift.js';
export type { DriftSettings } from './config/drift.js';
export type { ColumnDrift, DriftReport } from './suite/drift/result.js';
export { type HistoryOptions, readHistory } from './workflows/history.js';
export { listRows, type RowOptions, type RowsOptions, showRow } from './workflows/rows.js';
export { type ShowOptions, showRun } from './workflows/show.js';
export { runTournament, type TournamentOptions } from './workflows/tournament.js';
export { type ReportOptions, writeReport } from './workflows/report.js';
export { type Dashboard, serveDashboard, type ServeOptions } from './workflows/serve.js';
export type { Descriptor } from './query/descriptors/descriptor.js';
export type { Alert } from './report/alerts/alert.js';
export type { Sample } from './stats/sample.js';
export type { DriftMethod } from './suite/drift-method.js';
export type { AlertDelivery } from './workflows/alerts/send.js';
export type { Plugin } from './workflows/extensions.js';
export type { Published, PublishedVerdict, PublishOptions } from './workflows/publish.js';
export type { ReportDelivery } from './workflows/report-files.js';
export { type MergeOptions, mergeShards } from './workflows/merge.js';
export {
  pushStore,
  pullStore,
  type PushOptions,
  type PullOptions,
  type SyncResult,
} from './workflows/sync.js';
export { pruneStore, type PruneOptions, type PruneResult } from './workflows/prune.js';
export { startWorker, type WorkerOptions, type RunningWorker } from './workflows/worker.js';
