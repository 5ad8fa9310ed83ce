// What the workflows hand back, and `--json` prints. A verdict has its own schema, since it is stored.
import type { RoleEstimate } from '../pipeline/estimate.js';
import type { RunMeta } from '../store/run-meta.js';
import type { Verdict, VerdictStatus } from '../store/verdict.js';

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
