// The library API. Each function is one command of the CLI, and gives back what that prints with --json.
export { InputError, InterruptedError, StoppedError } from './base/errors.js';
export type { TestSpec } from './config/suite-file.js';
export type { Progress } from './run/engines/engine.js';
export type * from './report/views.js';
export type { RunMeta, RunUsage } from './store/run-meta.js';
export type { ColumnChange, TestResult, TestStatus, Verdict, VerdictStatus } from './store/verdict.js';
export { setBaseline, type SetBaselineOptions, showBaseline } from './commands/baseline.js';
export { type DemoOptions, type PlayedDemo, playDemo } from './commands/demo.js';
export { estimateRun } from './commands/dry-run.js';
export { type Initialized, type InitOptions, initProject } from './commands/init.js';
export { run, type RunOptions, type RunResult } from './commands/run.js';
export { listStoredRuns } from './commands/runs.js';
export { type TestOptions, testRun } from './commands/test.js';
export { type Exported, type ExportOptions, exportRun } from './commands/export.js';
export { type ImportOptions, importRun } from './commands/import.js';
export type { WorkspaceOptions } from './workspace/workspace.js';
export { auditJudge, type AuditOptions } from './commands/judge-audit.js';
export { type GenerateOptions, generateSuite } from './commands/suite-generate.js';
export { checkJudge, type JudgeCheckOptions } from './commands/judge-check.js';
export { estimatePower, type PowerOptions } from './commands/power.js';
export {
  addTest,
  type AddTestOptions,
  listSuite,
  type RecalibrateOptions,
  recalibrateSuite,
} from './commands/suite.js';
export { type CompareOptions, compareRuns } from './commands/compare.js';
export { detectDrift, type DriftOptions } from './commands/drift.js';
export type { DriftSettings } from './config/drift.js';
export type { ColumnDrift, DriftReport } from './drift/result.js';
export { readHistory } from './commands/history.js';
export type { History, HistoryOptions, ListOptions, Night } from './workspace/history.js';
export type { RunList } from './run/list-runs.js';
export type { Bout, Contender, TournamentResult } from './tournament/result.js';
export type { SuiteChange, SuiteEntry } from './workspace/edit-suite.js';
export { listRows, type RowsOptions } from './commands/rows.js';
export { type RowOptions, showRow } from './commands/show-row.js';
export { type ShowOptions, showRun } from './commands/show.js';
export { runTournament, type TournamentOptions } from './commands/tournament.js';
export { type ReportOptions, writeReport } from './commands/report.js';
export type { Dashboard } from './publish/dashboard/server.js';
export { serveDashboard, type ServeOptions } from './commands/serve.js';
export type { Descriptor } from './query/descriptors/descriptor.js';
export type { Alert } from './report/alerts/alert.js';
export type { Sample } from './stats/sample.js';
export type { DriftMethod } from './drift/method.js';
export type { AlertDelivery } from './publish/alerts/send.js';
export type { Plugin } from './workspace/plugins.js';
export type { Published, PublishedVerdict, PublishOptions } from './publish/publish.js';
export type { ReportDelivery } from './publish/report-files.js';
export { type MergeOptions, mergeShards } from './commands/merge.js';
export { pushStore } from './commands/push.js';
export { type PullOptions, pullStore } from './commands/pull.js';
export type { SyncOptions as PushOptions } from './commands/sync.js';
export type { SyncResult } from './report/terminal/sync.js';
export { pruneStore, type PruneOptions } from './commands/prune.js';
export type { PruneResult } from './report/terminal/prune.js';
export { startWorker, type WorkerOptions, type RunningWorker } from './commands/worker.js';
