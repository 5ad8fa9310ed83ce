import * as z from 'zod';
import { testSpecSchema } from '../config/suite-file.js';
import { storeId, usageSchema } from './run-meta.js';

export const VERDICT_FORMAT = 1;

const verdictStatusSchema = z.enum(['passed', 'failed', 'inconclusive']);
export type VerdictStatus = z.infer<typeof verdictStatusSchema>;

export const testStatusSchema = z.enum(['passed', 'failed', 'warned', 'errored', 'skipped']);
export type TestStatus = z.infer<typeof testStatusSchema>;

const distributionSchema = z.object({
  of: z.string(),
  labels: z.array(z.string()),
  series: z.array(z.object({ name: z.string(), counts: z.array(z.int()) })),
});
export type Distribution = z.infer<typeof distributionSchema>;

const columnChangeSchema = z.object({
  name: z.string(),
  greater_is_better: z.boolean(),
  pairs: z.int(),
  baseline_mean: z.number(),
  experiment_mean: z.number(),
  /** Experiment minus baseline, with its 95% interval. */
  change: z.number(),
  interval: z.tuple([z.number(), z.number()]).nullable(),
  adjusted_p: z.number(),
  /** About the smallest drop in this column alone that would be caught 80% of the time. */
  detectable_drop: z.number().nullable().optional(),
  better: z.int(),
  worse: z.int(),
  distribution: distributionSchema,
});
export type ColumnChange = z.infer<typeof columnChangeSchema>;

const meanChangeSchema = columnChangeSchema.pick({
  name: true,
  greater_is_better: true,
  baseline_mean: true,
  experiment_mean: true,
  change: true,
  interval: true,
});
export type MeanChange = z.infer<typeof meanChangeSchema>;

/** One of the tests among which the gate divides its false-alarm rate. */
const gatePartSchema = z.object({
  kind: z.enum(['all_documents', 'recheck', 'segment', 'anchor']),
  /** Of the gate's threshold. The values of one segment column have one share together. */
  share: z.number(),
  /** Null for a recheck that was not needed, or whose scores could not be used. */
  p: z.number().nullable(),
  failed: z.boolean(),
  /** The anchor, or the run that holds the recheck's summaries and scores. */
  run: z.string().optional(),
  segment: z.object({ column: z.string(), value: z.string(), rows: z.int() }).optional(),
  /** The documents that were rechecked. */
  ids: z.array(z.string()).optional(),
  /** Among the part's own documents, the clearest drop first. */
  changes: z.array(meanChangeSchema).optional(),
});
export type GatePart = z.infer<typeof gatePartSchema>;

const cellSchema = z.union([z.number(), z.string()]).nullable();

const rowSideSchema = z.object({
  run: z.string(),
  summary: z.string().nullable(),
  status: z.string().nullable(),
});

/** One document in the experiment and in a baseline run. Long texts are clipped. */
const notableRowSchema = z.object({
  id: z.string(),
  document: z.string().nullable(),
  experiment: rowSideSchema,
  /** The latest baseline run that has the document. */
  baseline: rowSideSchema.nullable(),
  values: z.array(
    z.object({
      column: z.string(),
      experiment: cellSchema,
      baseline: cellSchema,
      experiment_reason: z.string().nullable(),
      baseline_reason: z.string().nullable(),
    }),
  ),
});
export type NotableRow = z.infer<typeof notableRowSchema>;

const settingSchema = z.union([z.string(), z.number()]).nullable();

const differenceSchema = z.object({
  kind: z.enum(['app', 'judge', 'reported_model', 'documents', 'git_commit', 'meta']),
  /** A setting or a file; for documents "added", "removed" or "edited". */
  what: z.string(),
  /** Null where it was not set; absent where only the fact of the change is known. */
  before: settingSchema.optional(),
  after: settingSchema.optional(),
  /** The changed lines of a prompt, each after "-" or "+". */
  diff: z.string().optional(),
  /** How many documents, and the ids of the first. */
  count: z.int().optional(),
  ids: z.array(z.string()).optional(),
});
export type Difference = z.infer<typeof differenceSchema>;

const summaryChangeSchema = z.object({
  name: z.enum([
    'cut_off',
    'refused',
    'empty',
    'preamble',
    'other_script',
    'repetition',
    'markdown',
    'longer',
    'shorter',
    'unsupported_numbers',
  ]),
  /** How many of the experiment's and of the baseline's summaries do it, `of` so many pairs. */
  count: z.int(),
  baseline_count: z.int(),
  of: z.int(),
  adjusted_p: z.number(),
  /** The words of a preamble. */
  text: z.string().optional(),
  example: z.object({ id: z.string(), experiment: z.string().nullable(), baseline: z.string().nullable() }),
});
export type SummaryChange = z.infer<typeof summaryChangeSchema>;

const causeSchema = z.enum(['app', 'judge', 'both']);
export type Cause = z.infer<typeof causeSchema>;

const judgeCheckSchema = z.object({
  /** The stored runs that hold today's scores of the baseline's summaries. */
  rejudged: z.array(z.string()),
  /** They have all of the baseline's rows, and so can take its place. */
  whole: z.boolean(),
  judge_moved: z.boolean(),
  /** Two-sided, of old against new scores of the same summaries. */
  judge_p: z.number(),
  /** Here the experiment is the new scores. */
  judge_columns: z.array(columnChangeSchema),
  /** Of the experiment against the new scores; absent where the judge alone was checked. */
  app_moved: z.boolean().optional(),
  app_p: z.number().optional(),
  app_columns: z.array(columnChangeSchema).optional(),
  /** The test that shows that the app moved, where the gate does not. */
  app_test: z.string().optional(),
  usage: z.array(usageSchema),
});
export type JudgeCheck = z.infer<typeof judgeCheckSchema>;

const testResultSchema = z.object({
  name: z.string(),
  status: testStatusSchema,
  /** Null for a test that errored or was skipped; `reason` says why. */
  value: z.union([z.number(), z.string()]).nullable(),
  /** Also why a test with `beyond_noise` passed although its assertion did not hold. */
  reason: z.string().optional(),
  /** The assertion in short, such as "> 0.01". */
  expected: z.string(),
  critical: z.boolean(),
  tags: z.array(z.string()),
  spec: testSpecSchema,
  inputs: z.array(
    z.object({
      values: z.int(),
      nulls: z.int(),
      unmatched: z.object({ experiment: z.int(), baseline: z.int() }).optional(),
    }),
  ),
  distribution: distributionSchema.optional(),
  /** The gate's columns, the smallest p first. */
  columns: z.array(columnChangeSchema).optional(),
  /** Where the gate is divided: its value is then the smallest p / share. */
  parts: z.array(gatePartSchema).optional(),
  /** For a test that did not hold: the rows that contribute most. */
  notable_rows: z.array(notableRowSchema).optional(),
  /** For a two-run test that did not hold: how often it would fail if nothing had changed. */
  noise: z.object({ rate: z.number(), draws: z.int() }).optional(),
});
export type TestResult = z.infer<typeof testResultSchema>;

export const verdictSchema = z.object({
  format: z.int(),
  id: storeId,
  created_at: z.string(),
  status: verdictStatusSchema,
  /** Absent where no judge check ran, or where it found that nothing had moved. */
  cause: causeSchema.optional(),
  experiment: z.string(),
  baseline: z.array(z.string()),
  /** Null for a file that is not in the store. */
  experiment_id: z.string().nullable(),
  baseline_ids: z.array(z.string().nullable()),
  /** What keeps the verdict from being a clean answer. With any of these, a pass is inconclusive. */
  doubts: z.array(z.string()),
  /** What a reader should know about the comparison. */
  notes: z.array(z.string()),
  /** What to do next. */
  advice: z.array(z.string()),
  became_baseline: z.boolean(),
  rows: z.object({ total: z.int(), unscored: z.int() }),
  usage: usageSchema.optional(),
  judge_check: judgeCheckSchema.optional(),
  /** Present where the gate kept a share for a recheck. `run` and `usage` are present where one was made. */
  recheck: z.object({ run: storeId.optional(), usage: usageSchema.optional() }).optional(),
  /** The columns that got better beyond noise. On a failed night they make it a trade-off. */
  better: z.array(z.string()).optional(),
  /** The documents whose scores fell far beyond noise, the worst first, and the first few in detail. */
  collapsed: z.object({ ids: z.array(z.string()), rows: z.array(notableRowSchema) }).optional(),
  /** So few documents are paired that the gate could not fail, however bad they were. */
  too_few_documents: z.boolean().optional(),
  /** Critical tests that noise alone fails, and the share of quiet nights on which one of them would. */
  noisy_tests: z.object({ names: z.array(z.string()), rate: z.number() }).optional(),
  /** Present where whole nights vary `ratio` times as much as their documents explain. */
  night_noise: z
    .object({ nights: z.int(), ratio: z.number(), min_effect: z.record(z.string(), z.number()) })
    .optional(),
  /** Absent where there is no baseline, and in verdicts of earlier versions. */
  differences: z.array(differenceSchema).optional(),
  /** Both runs are known to have the same app, judge and documents. */
  same_setup: z.boolean().optional(),
  /** They explain a verdict, and never decide it. */
  summary_changes: z.array(summaryChangeSchema).optional(),
  /** The run was added to the automatic baseline. */
  joined_baseline: z.boolean().optional(),
  /** A repeat test with another baseline, suite or tags. It does not replace the run's own verdict. */
  ad_hoc: z.boolean().optional(),
  /** Tags left the suite's gate out, so a pass does not put the run into `passed:K`. */
  gate_left_out: z.boolean().optional(),
  tests: z.array(testResultSchema),
});
export type Verdict = z.infer<typeof verdictSchema>;

/** Whether a gate's result shows a drop in all documents together, as against one that only another part found. */
export function failedOnAllDocuments({ status, parts }: TestResult): boolean {
  return parts ? parts[0]!.failed : status === 'failed' || status === 'warned';
}
/** Whether all that failed is the gate's comparison with the anchor. */
export function failedOnAnchorAlone(tests: readonly TestResult[]): boolean {
  const failed = tests.filter(({ status }) => status === 'failed');
  return (
    failed.length > 0 &&
    failed.every(({ parts }) => parts?.every((part) => !part.failed || part.kind === 'anchor'))
  );
}
