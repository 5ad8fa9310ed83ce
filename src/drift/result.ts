import type { Correction } from '../config/drift.js';
import type { Distribution } from '../store/verdict.js';
import type { ColumnType } from '../table/column.js';
import type { ColumnKind, DriftMethod } from './method.js';

export interface BySide<T> {
  experiment: T;
  baseline: T;
}

export interface ColumnQuality {
  missing: BySide<number>;
  /** Values that repeat an earlier one of the same run. Counted for text. */
  duplicates?: BySide<number>;
  constant: BySide<boolean>;
  /** `rows` hold one of the `count` categories that the baseline lacks. The commonest are the examples. */
  new_categories?: { count: number; rows: number; examples: string[] };
  /** Not `notable` where it is the baseline's range, and chance would put as many values as near outside it. */
  out_of_range?: {
    count: number;
    lower: number | null;
    upper: number | null;
    given: boolean;
    notable: boolean;
  };
}

/** A material change in a column's share of missing values. It alone keeps the report from passing. */
export interface MissingShare extends BySide<number> {
  /** Of Fisher's exact test. */
  p_value: number;
  /** Null where the rows are too few for the test, or one side has no value at all. */
  drifted: true | null;
}

export interface ColumnDrift {
  name: string;
  role?: 'target' | 'prediction';
  kind: ColumnKind | null;
  method: string | null;
  gives: DriftMethod['gives'] | null;
  /** Null where the method could not be run. So is `drifted`, unless `missing_share` decides. */
  score: number | null;
  /** The p-value after the correction, which then decides. */
  adjusted?: number;
  threshold: number | null;
  drifted: boolean | null;
  reason?: string;
  /** Under `alpha`, the test that a distance or a ROC AUC had to pass too, once it reached its threshold. */
  significance?: { method: string; p_value: number; adjusted: number; alpha: number };
  missing_share?: MissingShare;
  /** For text, of its number of words. */
  distribution?: Distribution;
  /** For text that drifted. `row` is an id, or a place in the file. */
  evidence?: { words: BySide<string[]>; rows: BySide<{ row: string; text: string }[]> };
  quality?: ColumnQuality;
}

export interface LeftOut {
  name: string;
  why: 'id' | 'timestamp' | 'list' | 'empty' | 'excluded';
}

export interface SchemaChanges {
  added_columns: string[];
  lost_columns: string[];
  changed_types: ({ name: string } & BySide<ColumnType>)[];
}

export interface JointDrift {
  columns: string[];
  statistic: number | null;
  p_value: number | null;
  threshold: number;
  drifted: boolean | null;
  reason?: string;
}

export interface DriftWindow {
  /** Null where the order of the file stood for time. */
  column: string | null;
  /** The times of its first and last rows, in ISO 8601. */
  from: string | null;
  to: string | null;
}

export interface DriftReport {
  format: 1;
  status: 'passed' | 'failed' | 'inconclusive';
  /** By the share of drifted columns, by a column's missing share, or by MMD. Null where the result is unknown. */
  drifted: boolean | null;
  experiment: string;
  baseline: string[];
  rows: BySide<number>;
  window?: DriftWindow;
  /** The answer of the columns alone. It is drift from a `share` of `drift_share`. */
  dataset: {
    drifted: boolean | null;
    drifted_columns: number;
    unknown_columns: number;
    share: number | null;
    drift_share: number;
  };
  correction: Correction;
  alpha?: number;
  columns: ColumnDrift[];
  left_out: LeftOut[];
  mmd?: JointDrift;
  quality: SchemaChanges & { duplicate_rows: BySide<number> | null };
  notes: string[];
}

export function statusOf({ drifted }: { drifted: boolean | null }): DriftReport['status'] {
  return drifted ? 'failed' : drifted === null ? 'inconclusive' : 'passed';
}
