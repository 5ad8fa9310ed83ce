import * as z from 'zod';

export const COLUMN_KINDS = ['numerical', 'categorical', 'text'] as const;
const CORRECTIONS = ['none', 'holm', 'benjamini-hochberg', 'bonferroni'] as const;
export type Correction = (typeof CORRECTIONS)[number];

const text = z.string().min(1);
const choiceShape = {
  method: text
    .optional()
    .describe(
      'The drift method, for all columns that it fits. The most specific setting wins. Default: chosen by the kind and size of each column.',
    ),
  threshold: z
    .number()
    .positive()
    .optional()
    .describe(
      "The score at which a column counts as drifted. A method does not inherit the threshold of a broader setting, and a top-level threshold without a method does not reach text columns. Default: the method's own.",
    ),
};
const choiceSchema = z.strictObject(choiceShape);
export type MethodChoice = z.infer<typeof choiceSchema>;

const columnSchema = z.strictObject({
  ...choiceShape,
  kind: z
    .enum(COLUMN_KINDS)
    .optional()
    .describe("How the column's values are treated. Default: inferred from the baseline."),
  lower: z
    .number()
    .optional()
    .describe(
      "The least value that is in range, for the data quality check. Default: the baseline's least, and then only more outliers than chance explains are reported.",
    ),
  upper: z
    .number()
    .optional()
    .describe("The greatest value that is in range. Default: the baseline's greatest."),
});
export type ColumnSettings = z.infer<typeof columnSchema>;

/** Which columns are compared, and how. Also the params of the statistics of drifted columns. */
export const columnDriftSchema = z.strictObject({
  ...choiceShape,
  numerical: choiceSchema.optional().describe('The method and threshold for numerical columns.'),
  categorical: choiceSchema.optional().describe('The method and threshold for categorical columns.'),
  text: choiceSchema.optional().describe('The method and threshold for text columns.'),
  by_column: z
    .record(text, columnSchema)
    .optional()
    .describe(
      'Settings for single columns, by name. A column named here is compared even if it looks like an id.',
    ),
  columns: z
    .array(text)
    .min(1)
    .optional()
    .describe(
      'Compare only these columns. Default: all but ids, timestamps, lists and empty columns. Timestamps include seconds or milliseconds since 1970 under a name such as `ts` or `created_at`.',
    ),
  exclude: z
    .array(text)
    .optional()
    .describe(
      'Columns to leave out: names, or patterns in which `*` stands for any characters. A pattern spares the columns that other settings name. A name here need not be a column, but one in `--exclude` must be.',
    ),
  correction: z.enum(CORRECTIONS).optional().meta({
    description:
      'Adjusts the p-values for the number of columns. The adjusted p-value then decides. Distances and the AUCs of text are not affected unless `alpha` is set.',
    default: 'none',
  }),
  alpha: z
    .number()
    .gt(0)
    .lt(1)
    .nullable()
    .optional()
    .describe(
      'One significance level for every column. It is the threshold of each test that has none of its own, and a distance or AUC must also have a corrected p-value below it. Default: off, as with null.',
    ),
  seed: z.int().optional().meta({ description: 'The seed of the methods that draw at random.', default: 0 }),
});

/** `drift` in `sumdrift.json`. */
export const driftSchema = columnDriftSchema.extend({
  target: text.optional().describe('A column to show first. It counts as any other column.'),
  prediction: text.optional().describe('A column to show after `target`. It counts as any other column.'),
  drift_share: z.number().min(0).max(1).optional().meta({
    description:
      'The share of drifted columns from which the dataset drifts and `drift` exits with 1. With 0, which `init` writes, any one column is enough.',
    default: 0.5,
  }),
  mmd: z
    .array(text)
    .min(1)
    .optional()
    .describe(
      'Numeric columns to test together by their maximum mean discrepancy (MMD), or one column of embeddings. The test uses at most 500 complete rows a side, and 999 permutations.',
    ),
  mmd_threshold: z
    .number()
    .gt(0.005)
    .lt(1)
    .optional()
    .meta({ description: 'An MMD p-value below this is drift.', default: 0.05 }),
  time_column: text
    .optional()
    .describe(
      'The column that `--since`, `--until` and `--last` go by: ISO 8601, or seconds or milliseconds since 1970. Default: the only column of times.',
    ),
});
export type DriftSettings = z.infer<typeof driftSchema>;
