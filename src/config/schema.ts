import * as z from 'zod';
import { DEFAULT_METRICS } from '../base/metrics.js';
import { isKnownLanguage } from '../text/language.js';
import { alertSchema } from './alerts.js';
import { driftSchema } from './drift.js';
import { endpointSchema, OUTPUT_FORMATS, samplingShape } from './endpoint.js';
import { customMetricSchema, descriptorSchema, embeddingsSchema, metricName } from './metrics.js';

const text = z.string().min(1);

const languageSchema = z
  .string()
  .refine(isKnownLanguage, 'expected the BCP 47 tag of a known language, such as "fr", "zh" or "pt-BR"')
  .overwrite((tag) => (isKnownLanguage(tag) ? Intl.getCanonicalLocales(tag)[0]! : tag));

const documentsSchema = z.strictObject({
  path: text,
  id_column: text.optional(),
  text_column: text.optional(),
  encoding: text.optional(),
  decimal: z.enum(['.', ',']).optional(),
  sheet: text.optional(),
});
export type DocumentsConfig = z.infer<typeof documentsSchema> & {
  formats?: z.infer<typeof configSchema>['document_formats'];
};

const judgeSchema = z.strictObject({
  endpoint: text.optional(),
  model: text.optional(),
  ...samplingShape,
  format: z.enum(OUTPUT_FORMATS).default('json_schema'),
  /** One call for each metric, in place of one for all. */
  per_metric: z.boolean().default(false),
  samples: z.int().min(1).max(25).default(1),
  aggregate: z.enum(['median', 'mean']).default('median'),
  /** All of them, none, or those named. */
  default_metrics: z.union([z.boolean(), z.array(z.enum(DEFAULT_METRICS))]).default(true),
  metrics: z.record(metricName, customMetricSchema).default({}),
});
export type JudgeConfig = z.infer<typeof judgeSchema>;

/** Money for a million tokens, in any one currency. */
const priceSchema = z.strictObject({
  input_per_million: z.number().nonnegative(),
  output_per_million: z.number().nonnegative(),
  /** For input that the provider read from its prompt cache. Absent: the price of any input. */
  cached_input_per_million: z.number().nonnegative().optional(),
  /** The share of these prices that a call in a batch costs. Absent: half. */
  batch_factor: z.number().min(0).max(1).optional(),
});
export type Price = z.infer<typeof priceSchema>;

const tournamentSchema = z.strictObject({
  models: z.array(text).optional(),
  objective: text.optional(),
  minimize: z.boolean().optional(),
  constraints: z.array(text).optional(),
});

/** `sumdrift.json`. */
export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  documents: z.union([text, documentsSchema]),
  /** Which files of a folder are documents. */
  document_formats: z
    .array(z.enum(['txt', 'md', 'pdf', 'docx', 'html']))
    .min(1)
    .optional(),
  /** Of the documents and the summaries. Absent: English. */
  language: languageSchema.optional(),
  endpoints: z.record(text, endpointSchema).default({}),
  /** Each kind of app checks its own settings. */
  apps: z.record(text, z.looseObject({})),
  judge: judgeSchema.optional(),
  /** By model name. */
  prices: z.record(text, priceSchema).default({}),
  embeddings: embeddingsSchema.optional(),
  /** By the name of the column that each makes. */
  descriptors: z.record(text, descriptorSchema).optional(),
  plugins: z.array(text).optional(),
  run_config: text.optional(),
  tests: text.optional(),
  store: text.optional(),
  max_unscored_share: z.number().min(0).max(1).optional(),
  judge_check: z.enum(['on_failure', 'always', 'never']).optional(),
  /** Summarize and judge the most suspect documents again before deciding. */
  recheck: z.boolean().optional(),
  /** The automatic baseline grows to so many runs. */
  baseline_runs: z.int().min(1).max(10).optional(),
  /** Columns of the documents. The gate also runs on each of their values. */
  segments: z.array(text).max(10).optional(),
  /** Hold a moving baseline against a fixed run too: the one from which it started, or the one named. */
  anchor: z.union([z.boolean(), text]).optional(),
  tournament: tournamentSchema.optional(),
  drift: driftSchema.optional(),
  alerts: z.array(alertSchema).max(20).optional(),
});
export type Config = z.infer<typeof configSchema>;

export const DEFAULT_JUDGE: JudgeConfig = judgeSchema.parse({ endpoint: 'builtin' });
