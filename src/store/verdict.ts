import * as z from 'zod';
import { testSpecSchema } from '../config/suite-file.js';
import { storeId, usageSchema } from './run-meta.js';

export const VERDICT_FORMAT = 1;

export const verdictStatusSchema = z.enum(['passed', 'failed', 'inconclusive']);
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
  better: z.int(),
  worse: z.int(),
  distribution: distributionSchema,
});
export type ColumnChange = z.infer<typeof columnChangeSchema>;

const testResultSchema = z.object({
  name: z.string(),
  status: testStatusSchema,
  /** Null for a test that errored or was skipped; `reason` says why. */
  value: z.union([z.number(), z.string()]).nullable(),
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
  /** The gate's columns, the most suspect first. */
  columns: z.array(columnChangeSchema).optional(),
});
export type TestResult = z.infer<typeof testResultSchema>;

export const verdictSchema = z.object({
  format: z.int(),
  id: storeId,
  created_at: z.string(),
  status: verdictStatusSchema,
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
  tests: z.array(testResultSchema),
});
export type Verdict = z.infer<typeof verdictSchema>;
