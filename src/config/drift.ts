import * as z from 'zod';

export const COLUMN_KINDS = ['numerical', 'categorical', 'text'] as const;
const CORRECTIONS = ['none', 'holm', 'benjamini-hochberg', 'bonferroni'] as const;
export type Correction = (typeof CORRECTIONS)[number];

const text = z.string().min(1);
const choiceShape = { method: text.optional(), threshold: z.number().positive().optional() };
const choiceSchema = z.strictObject(choiceShape);
export type MethodChoice = z.infer<typeof choiceSchema>;

const columnSchema = z.strictObject({
  ...choiceShape,
  kind: z.enum(COLUMN_KINDS).optional(),
  /** The range that values should keep to. Default: the baseline's. */
  lower: z.number().optional(),
  upper: z.number().optional(),
});
export type ColumnSettings = z.infer<typeof columnSchema>;

/** Which columns are compared, and how. Also the params of the statistics of drifted columns. */
export const columnDriftSchema = z.strictObject({
  ...choiceShape,
  numerical: choiceSchema.optional(),
  categorical: choiceSchema.optional(),
  text: choiceSchema.optional(),
  by_column: z.record(text, columnSchema).optional(),
  columns: z.array(text).min(1).optional(),
  /** Names, or patterns in which `*` stands for any characters. */
  exclude: z.array(text).optional(),
  correction: z.enum(CORRECTIONS).optional(),
  /** The significance level for every column, whatever its method. Null switches it off. */
  alpha: z.number().gt(0).lt(1).nullable().optional(),
  seed: z.int().optional(),
});

/** `drift` in `sumdrift.json`. */
export const driftSchema = columnDriftSchema.extend({
  target: text.optional(),
  prediction: text.optional(),
  drift_share: z.number().min(0).max(1).optional(),
  mmd: z.array(text).min(1).optional(),
  mmd_threshold: z.number().gt(0.005).lt(1).optional(),
  time_column: text.optional(),
});
export type DriftSettings = z.infer<typeof driftSchema>;
