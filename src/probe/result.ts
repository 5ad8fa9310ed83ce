import type { RoleEstimate } from '../run/estimate.js';
import type { PairedChange } from '../stats/paired.js';
import type { RunUsage } from '../store/run-meta.js';
import type { VerdictStatus } from '../store/verdict.js';
import type { ControlName, DamageName } from './edits.js';

/** How one metric moved. The baseline is the original summaries, and the experiment the edited ones. */
export interface MetricShift extends PairedChange {
  name: string;
  /** Corrected for the other metrics. */
  adjusted_p: number;
  moved: boolean;
}

/** What the judge made of one kind of edit. */
export interface EditOutcome {
  /** How many summaries were edited so, and how many of those have a score in both versions. */
  summaries: number;
  pairs: number;
  /** Of any metric, or of all together. Null, with a `reason`, where there are too few pairs. */
  p: number | null;
  reason?: string;
  /** The metrics that moved, the clearest first. Empty where only all together did. */
  moved: string[];
  metrics: MetricShift[];
  example: { id: string; original: string; edited: string } | null;
}

export interface ProbeResult {
  status: VerdictStatus;
  run: string;
  /** The run that holds every edited summary with its scores. */
  stored_as: string;
  seed: number;
  damages: ({ name: DamageName; noticed: boolean | null } & EditOutcome)[];
  /** The edits that a sound judge does not fall for. */
  controls: ({ name: ControlName; passed: boolean | null } & EditOutcome)[];
  usage: RunUsage | undefined;
  notes: string[];
  advice: string[];
}

/** Of the calls that are still to be made. */
export interface ProbeEstimate extends RoleEstimate {
  run: string;
  /** How many summaries the judge gets in each version. 0 where too few can be edited so. */
  versions: { name: string; summaries: number }[];
}
