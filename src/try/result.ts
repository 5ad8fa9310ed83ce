import type { RunUsage } from '../store/run-meta.js';
import type { ColumnChange, Difference, NotableRow, SummaryChange, VerdictStatus } from '../store/verdict.js';

/** The mean for one document, on both sides. */
export interface Expense {
  baseline: number;
  variant: number;
  change: number;
  /** 95%; null where only the runs' totals are known, or for one document. */
  interval: [number, number] | null;
}

export interface TryResult {
  format: 1;
  result: 'better' | 'worse' | 'mixed' | 'unclear';
  /** `failed` for worse and mixed; else `inconclusive` where there are `doubts`. */
  status: VerdictStatus;
  /** The stored run of the variant. */
  experiment: string;
  experiment_id: string;
  baseline: string[];
  rows: { total: number; unscored: number };
  /** The result rests on a p at or below `alpha`. Each p is doubled, since both directions are tested. */
  alpha: number;
  p: { worse: number; better: number };
  /** Each metric, the clearest change first, with a two-sided p. */
  columns: ColumnChange[];
  /** For `unclear`: about how many documents would show the clearest change four times in five, if it is real. */
  documents_needed: number | null;
  /** Of the app alone, for one document. Null where a side does not report it, or has no price. */
  cost: Expense | null;
  tokens: Expense | null;
  latency_ms: Expense | null;
  most_improved: NotableRow[];
  most_harmed: NotableRow[];
  differences: Difference[];
  summary_changes: SummaryChange[];
  /** What the try itself used. */
  usage: RunUsage | undefined;
  /** With any of these, a variant is never called better. Under another judge it is not called worse either. */
  doubts: string[];
  notes: string[];
  advice: string[];
}
