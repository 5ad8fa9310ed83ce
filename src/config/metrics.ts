import * as z from 'zod';

const text = z.string().min(1);

/** It becomes part of column names and of a JSON schema. */
export const metricName = z
  .string()
  .regex(/^[a-z][a-z0-9_]{0,50}$/, 'expected lower-case letters, digits and _, starting with a letter');

export const UNKNOWN_LABEL = 'unknown';

const shared = {
  /** May name columns in braces, and `{baseline_summary}`. */
  criteria: text,
  /** False keeps the document from the judge. */
  document: z.boolean().default(true),
};

export const customMetricSchema = z.discriminatedUnion(
  'type',
  [
    z.strictObject({ type: z.literal('rubric'), ...shared, levels: z.array(text).length(5) }),
    z
      .strictObject({
        type: z.literal('classifier'),
        ...shared,
        target: text,
        non_target: text,
        good: text.optional(),
      })
      .refine(
        ({ target, non_target }) =>
          new Set([target, non_target, UNKNOWN_LABEL].map((label) => label.toLowerCase())).size === 3,
        `the two labels must differ from each other and from "${UNKNOWN_LABEL}"`,
      )
      .refine(
        ({ target, non_target, good }) => good === undefined || good === target || good === non_target,
        { error: 'expected one of the two labels', path: ['good'] },
      ),
    z.strictObject({ type: z.enum(['correctness', 'style_match']), reference: text.default('reference') }),
    z.strictObject({ type: z.literal('faithfulness') }),
    /** `facts` is a column. Without it the judge extracts them. */
    z.strictObject({ type: z.literal('coverage'), facts: text.optional() }),
  ],
  { error: 'expected a "type" of faithfulness, coverage, rubric, classifier, correctness or style_match' },
);
export type CustomMetric = z.infer<typeof customMetricSchema>;

/** A descriptor's name alone, or an object with it as `type`. The descriptor checks the other keys. */
export const descriptorSchema = z.union([
  text,
  z.looseObject({ type: text, column: text.optional(), against: text.optional() }),
]);

export const embeddingsSchema = z.strictObject({
  endpoint: text.optional(),
  model: text,
  columns: z.array(text).min(1).default(['summary_text']),
  extra_body: z.record(z.string(), z.json()).optional(),
});
export type EmbeddingsConfig = z.infer<typeof embeddingsSchema>;
