import * as z from 'zod';
import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';

const text = z.string().min(1);

/** It becomes part of column names and of a JSON schema. */
export const metricName = z
  .string()
  .regex(/^[a-z][a-z0-9_]{0,50}$/, 'expected lower-case letters, digits and _, starting with a letter');

export const UNKNOWN_LABEL = 'unknown';

const shared = {
  criteria: text.describe(
    "The question for the judge. It may name columns of the documents, or fields of the app's answer, in braces. `{baseline_summary}` is the baseline's summary of the same document: where there is none, the metric is null. A row in which a named column is empty gets the status `judge_missing_input`.",
  ),
  document: z.boolean().default(true).describe('Whether the judge sees the document as well as the summary.'),
};

export const customMetricSchema = z.discriminatedUnion(
  'type',
  [
    z
      .strictObject({
        type: z
          .literal('rubric')
          .describe(
            'A score from 1 to 5 by your own levels. It makes the columns `NAME_score` and `NAME_reason`.',
          ),
        ...shared,
        levels: z
          .array(text)
          .length(5)
          .describe('What the scores 1 to 5 mean, in that order. Higher is better.'),
      })
      .meta({ title: 'Rubric metric' }),
    z
      .strictObject({
        type: z
          .literal('classifier')
          .describe(
            'A choice between two labels, or `unknown` where the judge cannot tell. It makes the columns `NAME_label` and `NAME_reason`.',
          ),
        ...shared,
        target: text.describe('The label for a summary that meets the criteria.'),
        non_target: text.describe('The label for a summary that does not.'),
        good: text
          .optional()
          .describe(
            'Which of the two labels is the good one. With it, the metric also has a `NAME_score` of 1 or 0, which the gate tests.',
          ),
      })
      .refine(
        ({ target, non_target }) =>
          new Set([target, non_target, UNKNOWN_LABEL].map((label) => label.toLowerCase())).size === 3,
        `the two labels must differ from each other and from "${UNKNOWN_LABEL}"`,
      )
      .refine(
        ({ target, non_target, good }) => good === undefined || good === target || good === non_target,
        { error: 'expected one of the two labels', path: ['good'] },
      )
      .meta({ title: 'Classifier metric' }),
    z
      .strictObject({
        type: z
          .enum(['correctness', 'style_match'])
          .describe(
            'A ready-made classifier that holds the summary against a reference, with a score of 1 or 0. `correctness` answers `correct` or `incorrect`, and `style_match` answers `match` or `mismatch`.',
          ),
        reference: text
          .default('reference')
          .describe('The column that holds the reference text. It can be `baseline_summary`.'),
      })
      .meta({ title: 'Reference metrics' }),
    z
      .strictObject({
        type: z
          .literal('faithfulness')
          .describe(
            "The share, from 0 to 1, of the summary's claims that the document supports. It makes the columns `NAME_score`, `NAME_reason` and `NAME_checked`, the number of claims. The reason has a line that starts with `✗` for each claim that did not count.",
          ),
      })
      .meta({ title: 'Faithfulness metric' }),
    z
      .strictObject({
        type: z
          .literal('coverage')
          .describe(
            "The share, from 0 to 1, of the document's key facts that the summary has. It makes the columns `NAME_score`, `NAME_reason` and `NAME_checked`, the number of facts.",
          ),
        facts: text
          .optional()
          .describe(
            'The column of the documents that holds the key facts: a list, or one fact a line, at most 200. A row with none gets the status `judge_missing_input`. Without this key the judge extracts three to eight, in one call that sees no summary, and later runs reuse them.',
          ),
      })
      .meta({ title: 'Coverage metric' }),
  ],
  { error: 'expected a "type" of faithfulness, coverage, rubric, classifier, correctness or style_match' },
);
export type CustomMetric = z.infer<typeof customMetricSchema>;

/** A descriptor's name alone, or an object with it as `type`. The descriptor checks the other keys. */
export const descriptorSchema = z.union([
  text,
  z.looseObject({
    type: text.describe(
      "The name of a built-in descriptor, or of a plugin's. Its params go beside this key.",
    ),
    column: text.optional().meta({ description: 'The column that it reads.', default: SUMMARY_COLUMN }),
    against: text.optional().meta({
      description: 'The second column, for a descriptor that compares two.',
      default: DOCUMENT_COLUMN,
    }),
  }),
]);

export const embeddingsSchema = z.strictObject({
  endpoint: text
    .optional()
    .describe(
      'A name under `endpoints`. It is needed only where the config has several. The builtin endpoint has no embeddings.',
    ),
  model: text.describe('The embedding model, such as `text-embedding-3-small`.'),
  columns: z
    .array(text)
    .min(1)
    .default(['summary_text'])
    .describe('The text columns to embed. Each vector is stored as `COLUMN_embedding`.'),
  extra_body: z
    .record(z.string(), z.json())
    .optional()
    .describe('Further fields of the request, such as `{ "dimensions": 256 }`.'),
});
export type EmbeddingsConfig = z.infer<typeof embeddingsSchema>;
