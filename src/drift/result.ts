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

export interface ColumnDrift {
  name: string;
  role?: 'target' | 'prediction';
  kind: ColumnKind | null;
  method: string | null;
  gives: DriftMethod['gives'] | null;
  /** Null, as is `drifted`, where the result is unknown. */
  score: number | null;
  /** The p-value after the correction, which then decides. */
  adjusted?: number;
  threshold: number | null;
  drifted: boolean | null;
  reason?: string;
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
  /** By the share of drifted columns, or by MMD. Null where the result is unknown. */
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
  columns: ColumnDrift[];
  left_out: LeftOut[];
  mmd?: JointDrift;
  quality: SchemaChanges & { duplicate_rows: BySide<number> | null };
  notes: string[];
}

export function statusOf({ drifted }: { drifted: boolean | null }): DriftReport['status'] {
  return drifted ? 'failed' : drifted === null ? 'inconclusive' : 'passed';
}
