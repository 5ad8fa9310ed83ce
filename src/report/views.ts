// What the workflows hand back, and `--json` prints. A verdict has its own schema, since it is stored.
import type { TestSpec } from '../config/suite-file.js';
import type { RoleEstimate } from '../pipeline/estimate.js';
import type { Agreement } from '../stats/agreement.js';
import type { RunMeta } from '../store/run-meta.js';
import type { JudgeCheck, Verdict, VerdictStatus } from '../store/verdict.js';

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
  unfinished: { id: string; name: string; started_at: string; running: boolean }[];
}

export interface DemoStep {
  day: number;
  story: string;
  verdict: Verdict;
}

export interface DemoResult {
  folder: string;
  store: string;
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
