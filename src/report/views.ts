// What the workflows hand back, and `--json` prints. A verdict has its own schema, since it is stored.
import type { TestSpec } from '../config/suite-file.js';
import type { RoleEstimate } from '../run/estimate.js';
import type { Agreement } from '../stats/agreement.js';
import type { RunMeta } from '../store/run-meta.js';
import type {
  Cause,
  Distribution,
  JudgeCheck,
  NotableRow,
  TestStatus,
  Verdict,
  VerdictStatus,
} from '../store/verdict.js';
import type { Cell, ColumnType } from '../table/column.js';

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
  first_request: ShownRequest | null;
  first_judge_request: ShownRequest | null;
}

export interface BaselineView {
  /** The runs that the next run would be held against. */
  baseline: string[];
  /** As it was set: names of runs, or words such as `previous`. */
  rule: string[];
  /** Newest first. */
  history: { set_at: string; reason: string; rule: string[] }[];
}

export interface RunList {
  /** With those beyond the limit. */
  total: number;
  runs: (RunMeta & { verdict: VerdictStatus | null; baseline: boolean })[];
  unfinished: { id: string; name: string; started_at: string; running: boolean; advice: string }[];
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

export interface SuiteEntry {
  name: string;
  critical: boolean;
  tags: string[];
  /** The test as a sentence. */
  words: string;
  spec: TestSpec;
}

export interface SuiteListing {
  /** Null where the project has no suite file, and the shipped one applies. */
  file: string | null;
  tests: SuiteEntry[];
}

export interface SuiteChange {
  file: string;
  written: boolean;
  /** Those that were added or changed, as they are now. */
  tests: SuiteEntry[];
  diff: string;
  notes: string[];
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
    /** Either will do. Null where no number within the limits is enough. */
    documents_needed: number | null;
    baseline_runs_needed: number | null;
  };
  notes: string[];
}

export interface MetricAudit extends Agreement {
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

export interface Night {
  id: string;
  name: string;
  closed_at: string;
  app: string | null;
  meta: Record<string, string>;
  rows: number;
  cost: number | null;
  /** It is in today's baseline. */
  baseline: boolean;
  /** Null for a run that was never tested. */
  verdict: { id: string; status: VerdictStatus; cause?: Cause } | null;
  /** By the test's name. */
  tests: Record<string, TestStatus>;
  /** By the column's name, for every numeric column. */
  means: Record<string, number | null>;
}

export interface History {
  /** Oldest first. */
  nights: Night[];
  /** With those beyond the limit. */
  total: number;
  /** Every test and every metric that one of the nights has. */
  tests: string[];
  metrics: string[];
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

export interface Contender {
  name: string;
  run: string;
  model: string | null;
  /** The mean of the objective; null where it has no value. */
  score: number | null;
  /** Of the app's calls alone: the judge costs much the same for all. */
  cost: number | null;
  latency_ms: number | null;
  viable: boolean;
  /** Each constraint that it broke, with the value. */
  excluded_by: { constraint: string; value: number | null }[];
}

export interface Bout {
  challenger: string;
  /** Null while no app holds the hill. */
  holder: string | null;
  outcome: 'excluded' | 'takes_hill' | 'loses';
  /** Challenger minus holder, document by document, with its 95% interval. */
  difference: number | null;
  interval: [number, number] | null;
  within_noise: boolean;
}

export interface TournamentResult {
  /** Failed where no app is viable; inconclusive where that is only for want of scores. */
  status: VerdictStatus;
  winner: string | null;
  runner_up: string | null;
  /** Whether the winner's lead over the runner-up could be chance. */
  within_noise: boolean;
  promoted: boolean;
  objective: string;
  minimize: boolean;
  constraints: string[];
  bouts: Bout[];
  /** The best first, and the excluded last. */
  contenders: Contender[];
  notes: string[];
  advice: string[];
}
