// What the commands return, and `--json` prints. A verdict has its own schema, since it is stored.
import type { DocumentCounts } from '../baseline/covered-documents.js';
import type { FilesRead } from '../documents/files-read.js';
import type { RoleEstimate } from '../run/estimate.js';
import type { Agreement, YesNoAgreement } from '../stats/agreement.js';
import type { RunMeta, RunUsage } from '../store/run-meta.js';
import type { Distribution, JudgeCheck, NotableRow, Verdict } from '../store/verdict.js';
import type { Cell, ColumnType } from '../table/column.js';
import type { TournamentResult } from '../tournament/result.js';
import type { SuiteEntry } from '../workspace/edit-suite.js';

export interface ShownRequest {
  endpoint: string;
  /** Null for the builtin endpoint. */
  url: string | null;
  body: Record<string, unknown>;
}

export interface RunEstimate {
  documents: number;
  tests: number;
  calls: number;
  tokens: number;
  /** Null where a model has no price. */
  cost: number | null;
  app: RoleEstimate;
  judge: RoleEstimate;
  embeddings?: RoleEstimate;
  /** What a recheck adds, on a night that has one. It is not in the totals. */
  recheck?: { documents: number; repeats: number; calls: number; cost: number | null };
  /** What was read, where the documents are a folder. */
  files?: FilesRead;
  first_request: ShownRequest | null;
  first_judge_request: ShownRequest | null;
}

export interface BaselineView {
  /** The runs that the next run would be compared with. */
  baseline: string[];
  /** As it was set: names of runs, or words such as `previous`. */
  rule: string[];
  /** When its oldest run was made, and how many whole days ago. Null where it has no run. */
  made_at: string | null;
  age_days: number | null;
  /** How many of today's documents it has. Null after `set`, with no run, or where they cannot be read. */
  documents: DocumentCounts | null;
  documents_reason?: string;
  /** Newest first. */
  history: { set_at: string; reason: string; rule: string[] }[];
}

export interface ExtendedBaseline extends BaselineView {
  /** How many documents were summarized and judged, over all runs. With `--dry-run`, how many would be. */
  extended: number;
  dry_run: boolean;
  /** Of the calls that were made. */
  usage?: RunUsage;
}

export interface DemoStep {
  day: number;
  story: string;
  verdict: Verdict;
}

export interface DemoResult {
  folder: string;
  store: string;
  tournament: TournamentResult;
  days: DemoStep[];
}

export interface JudgeCheckResult extends JudgeCheck {
  /** Inconclusive where the judge has moved and the baseline was not refreshed. */
  status: 'passed' | 'inconclusive';
  cause?: 'judge';
  baseline: string[];
  refreshed: boolean;
  notes: string[];
  advice: string[];
}

export interface SuiteListing {
  /** Null where the project has no suite file, and the shipped one applies. */
  file: string | null;
  tests: SuiteEntry[];
}

export interface PowerResult {
  runs: string[];
  documents: number;
  baseline_runs: number;
  false_alarm_rate: number;
  /** How often a drop must be caught to count as caught. */
  power: number;
  /** The column that drops; null where all do at once. */
  column: string | null;
  /** Null where no drop would be caught. */
  smallest_drop: number | null;
  /** Each column's noise, and the smallest drop that is caught in it alone. */
  columns: { name: string; noise: number; smallest_drop: number | null }[];
  scenario?: {
    drop?: number;
    like?: string;
    share?: number;
    detection_rate: number;
    /** Either number is enough by itself. Null where no number within the limits is enough. */
    documents_needed: number | null;
    baseline_runs_needed: number | null;
  };
  notes: string[];
}

export interface MetricAudit extends Agreement, Partial<YesNoAgreement> {
  name: string;
  pairs: number;
  unmatched_labels: number;
  /** The judge against itself; `same` is the share of equal scores. Null where it scored nothing twice. */
  self: { pairs: number; same: number; weighted_kappa: Agreement['weighted_kappa'] } | null;
}

export interface AuditResult {
  run: string;
  labels: string;
  metrics: MetricAudit[];
  disagreements: {
    id: string;
    metric: string;
    judge: number;
    people: number;
    summary: string | null;
    reason: string | null;
  }[];
  notes: string[];
}

export interface ColumnProfile {
  name: string;
  type: ColumnType;
  count: number;
  nulls: number;
  /** Of a numeric or boolean column; of text, its lengths in words. Absent where there is no value. */
  statistics?: { mean: number; std: number | null; min: number; median: number; max: number };
  /** Of text with few values. */
  levels?: { value: string; count: number }[];
  histogram?: { labels: string[]; counts: number[] };
}

export interface RunProfile {
  name: string;
  rows: number;
  /** Null for a file that sumdrift did not write. */
  metadata: RunMeta | null;
  columns: ColumnProfile[];
}

export interface ColumnComparison {
  name: string;
  /** Null where neither direction is better. */
  greater_is_better: boolean | null;
  /** For text with few values: the value whose share moved most. The means are then its shares. */
  level?: string;
  baseline_mean: number;
  experiment_mean: number;
  change: number;
  /** 95%, not adjusted for the number of columns. */
  interval: [number, number] | null;
  /** The change in standard deviations. */
  effect: number;
  /** Documents that went up and down, where rows are paired. */
  higher?: number;
  lower?: number;
  distribution: Distribution;
}

export interface RunComparison {
  experiment: string;
  baseline: string;
  rows: { experiment: number; baseline: number; paired: boolean };
  /** The biggest changes first. */
  columns: ColumnComparison[];
  /** The changes that stand out from noise, in plain words. */
  findings: string[];
  notes: string[];
}

export interface RowList {
  run: string;
  /** Rows that pass the filter, with those beyond the limit. */
  total: number;
  /** The columns for a table of them. Unless some were asked for, each row has all. */
  columns: string[];
  rows: Record<string, Cell>[];
}

export type RowDetail = NotableRow;
