import * as z from 'zod';
import { DOCUMENT_COLUMN } from '../base/columns.js';
import { DEFAULT_METRICS } from '../base/metrics.js';
import { isKnownLanguage } from '../text/language.js';
import { alertSchema } from './alerts.js';
import { driftSchema } from './drift.js';
import { endpointName, endpointSchema, OUTPUT_FORMATS, samplingShape } from './endpoint.js';
import { schemaKey } from './json-file.js';
import { customMetricSchema, descriptorSchema, embeddingsSchema, metricName } from './metrics.js';

const text = z.string().min(1);

const languageSchema = z
  .string()
  .refine(isKnownLanguage, 'expected the BCP 47 tag of a known language, such as "fr", "zh" or "pt-BR"')
  .overwrite((tag) => (isKnownLanguage(tag) ? Intl.getCanonicalLocales(tag)[0]! : tag));

const documentsSchema = z.strictObject({
  path: text.describe('The file or folder, relative to the config.'),
  id_column: text
    .optional()
    .describe(
      'The column that identifies a document, by which runs are paired. Default: `raw_document_id`, or a hash of the text where there is no such column.',
    ),
  text_column: text
    .optional()
    .meta({ description: "The column that holds a document's text.", default: DOCUMENT_COLUMN }),
  encoding: text
    .optional()
    .describe(
      'The encoding of a text file with no byte-order mark, such as `shift_jis`. UTF-8, UTF-16 and Windows-1252 are recognized without it.',
    ),
  decimal: z
    .enum(['.', ','])
    .optional()
    .describe('The decimal mark of a CSV file, where `1,234` or `1.234` could be read two ways.'),
  sheet: text.optional().describe('The worksheet of an xlsx file, where several could be the table.'),
});
export type DocumentsConfig = z.infer<typeof documentsSchema> & {
  formats?: z.infer<typeof configSchema>['document_formats'];
};

const judgeSchema = z.strictObject({
  endpoint: endpointName,
  model: text.optional().describe('The model that scores. It is needed unless the endpoint is `builtin`.'),
  ...samplingShape,
  format: z
    .enum(OUTPUT_FORMATS)
    .default('json_schema')
    .describe(
      'How the judge is asked for JSON. Where the server refuses one format, the judge falls back to the next in this list.',
    ),
  per_metric: z
    .boolean()
    .default(false)
    .describe(
      'Make one call for each default metric, in place of one for all, so that no score colours another. With all ten, that is ten times the calls.',
    ),
  samples: z
    .int()
    .min(1)
    .max(25)
    .default(1)
    .describe(
      'How many times the judge scores each summary. With more than one, the scores are kept in `METRIC_samples`, and a metric is scored if most of them are valid.',
    ),
  aggregate: z
    .enum(['median', 'mean'])
    .default('median')
    .describe(
      'How samples become one score. `median` takes the lower of the middle two. For `mean`, `run_config.json` must declare the scores `float`.',
    ),
  default_metrics: z
    .union([z.boolean(), z.array(z.enum(DEFAULT_METRICS))])
    .default(true)
    .describe(
      'Which of the ten default metrics to keep: all, none, or those listed. `summary_total_score` exists only with all six of its parts. Take dropped metrics out of `run_config.json` and the suite too.',
    ),
  metrics: z
    .record(metricName, customMetricSchema)
    .default({})
    .describe(
      'Your own metrics, by name: up to 51 lower-case letters, digits and `_`, starting with a letter. Each is a call of its own, and the gate tests each score.',
    ),
});
export type JudgeConfig = z.infer<typeof judgeSchema>;

const priceSchema = z.strictObject({
  input_per_million: z.number().nonnegative().describe('The price of a million input tokens.'),
  output_per_million: z.number().nonnegative().describe('The price of a million output tokens.'),
  cached_input_per_million: z
    .number()
    .nonnegative()
    .optional()
    .describe(
      'The price of a million input tokens that the provider read from its prompt cache. Default: `input_per_million`.',
    ),
  batch_factor: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .meta({ description: 'The share of these prices that a call costs with `--batch`.', default: 0.5 }),
});
export type Price = z.infer<typeof priceSchema>;

const tournamentSchema = z.strictObject({
  models: z
    .array(text)
    .optional()
    .describe(
      "Try each app's prompts with each of these models. `MODEL@ENDPOINT` names another endpoint. Default: each app's own model.",
    ),
  objective: text
    .optional()
    .meta({ description: 'An expression whose mean decides the winner.', default: 'summary_total_score' }),
  minimize: z
    .boolean()
    .optional()
    .meta({ description: 'Whether a lower mean of the objective is better.', default: false }),
  constraints: z
    .array(text)
    .optional()
    .describe(
      'Rules that an app must meet, such as `mean(summary_latency_ms) <= 2000`: a statistic of one input, or `pNN` for a percentile, held against a number. They replace the default, which is `p10(COLUMN) > 1` for each of the four text metrics.',
    ),
});

/** `sumdrift.json`. */
export const configSchema = z.strictObject({
  $schema: schemaKey,
  documents: z
    .union([text, documentsSchema])
    .describe(
      'The documents to summarize: the path of a table or of a folder, or an object that also says how to read it. Further columns of a table go into the run; one whose name the run uses itself gets the prefix `document_`.',
    ),
  document_formats: z
    .array(z.enum(['txt', 'md', 'pdf', 'docx', 'html']))
    .min(1)
    .optional()
    .describe(
      'Which files of a folder are documents. Default: `txt` and `md` if the folder has any, and otherwise all formats.',
    ),
  language: languageSchema.optional().meta({
    description:
      'The BCP 47 tag of the documents and summaries, such as `fr`, `zh` or `de-CH`. It decides how figures are read, and turns off the measures that are for English only. It changes no prompt.',
    default: 'en',
  }),
  endpoints: z
    .record(text, endpointSchema)
    .default({})
    .describe(
      'OpenAI-compatible servers, by a name that apps and the judge refer to. The endpoint `builtin` always exists, needs no key and is no LLM.',
    ),
  // Each kind of app checks its own settings.
  apps: z
    .record(text, z.looseObject({}))
    .describe(
      'The summarizers under test, by name. The first is the default. An app with `command`, `http` or `module` is your own code, and any other is a prompt for a chat model.',
    ),
  judge: judgeSchema
    .optional()
    .describe(
      'The model that scores each summary, and its metrics. Default: the builtin judge, which is no LLM.',
    ),
  prices: z
    .record(text, priceSchema)
    .default({})
    .describe(
      'Prices by model name, in any one currency, for the cost of a run and for `--max-cost`. A model with no price costs what the server reports in `usage.cost`, provided that every reply has it.',
    ),
  embeddings: embeddingsSchema
    .optional()
    .describe(
      "Stores embeddings of text columns, for the `similarity` descriptor and for MMD. Each document gets one more call, to the endpoint's `/embeddings` route.",
    ),
  descriptors: z
    .record(text, descriptorSchema)
    .optional()
    .describe(
      "Columns that are computed from others with no call, by the name of the new column. Each value is a descriptor's name, or an object with that name as `type`. A null input gives null.",
    ),
  plugins: z
    .array(text)
    .optional()
    .describe(
      'Paths of JavaScript modules that add statistics, drift methods and descriptors. A plugin is code, and runs with your rights.',
    ),
  run_config: text.optional().meta({
    description: 'The path of the file that declares the columns of a run.',
    default: 'run_config.json',
  }),
  tests: text.optional().meta({ description: 'The path of the suite.', default: 'test_payloads.json' }),
  store: text
    .optional()
    .meta({ description: 'The folder that keeps runs, verdicts and baselines.', default: '.sumdrift' }),
  max_unscored_share: z.number().min(0).max(1).optional().meta({
    description:
      'With a larger share of the rows unscored, a pass is inconclusive. Set it to 0 if no failed row may pass.',
    default: 0.05,
  }),
  judge_check: z.enum(['on_failure', 'always', 'never']).optional().meta({
    description:
      "When `run` has the judge score the baseline's summaries again, to tell whether the app or the judge moved. It costs the judging of each baseline run. `on_failure` checks when a test of the judge's scores fails, and `always` also finds a regression that a more lenient judge hides.",
    default: 'on_failure',
  }),
  recheck: z.boolean().optional().meta({
    description:
      'On a suspect run, summarize and judge the most suspect documents eight more times before deciding. This catches a few ruined documents, and costs further calls. `init` turns it on.',
    default: false,
  }),
  baseline_runs: z.int().min(1).max(10).optional().meta({
    description:
      'The automatic baseline grows to this many runs, which lets the gate see smaller drops at no cost. `init` writes 3.',
    default: 1,
  }),
  segments: z
    .array(text)
    .max(10)
    .optional()
    .describe(
      'Columns of the documents. The gate also tests each of their values by itself, up to 200 values a column. An empty cell is a value too.',
    ),
  anchor: z.union([z.boolean(), text]).optional().meta({
    description:
      "Where the baseline moves (`previous`, `passed:K`), also test against a fixed run, to catch a slow slide. `true` takes the run from which the baseline started, and a run's name takes that run. `init` turns it on.",
    default: false,
  }),
  tournament: tournamentSchema
    .optional()
    .describe('Settings of `sumdrift tournament`. Its flags override them.'),
  drift: driftSchema
    .optional()
    .describe('Settings of `sumdrift drift`. Its flags override them. Tests in the suite do not read them.'),
  alerts: z
    .array(alertSchema)
    .max(20)
    .optional()
    .describe(
      'Where to send word of a verdict. Addresses, passwords and header values are never printed or stored. `doctor` checks these settings, and sends nothing.',
    ),
});
export type Config = z.infer<typeof configSchema>;

export const DEFAULT_JUDGE: JudgeConfig = judgeSchema.parse({ endpoint: 'builtin' });
