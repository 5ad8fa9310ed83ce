import * as z from 'zod';

/** The key of a run's metadata in its Parquet footer. */
export const FOOTER_KEY = 'sumdrift';

export const storeId = z.string().regex(/^[\w-]+$/);

const modelShape = {
  endpoint: z.string(),
  model: z.string(),
  temperature: z.number().optional(),
  max_tokens: z.number().optional(),
  /** By path, with a hash for what may be a secret. Absent in runs of earlier versions. */
  extra_body: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
  /** Of everything that can change its output. */
  fingerprint: z.string(),
  /** The model names that the endpoint gave in its replies. */
  reported_models: z.array(z.string()).default([]),
};

const appMetaSchema = z.object({
  name: z.string(),
  ...modelShape,
  system_prompt: z.string().optional(),
  /** Like `endpoint` and `model`, it is empty where the app is code. */
  prompt: z.string(),
  /** Set where the app is code. It describes what ran, holds no secret, and is never run. */
  code: z
    .object({
      /** `command`, `http`, `module` or `function`. */
      kind: z.string(),
      /** The settings that can change its output, such as `command`. */
      settings: z.record(z.string(), z.unknown()),
      /** The hash of each of its files, by path from the config's folder. */
      files: z.record(z.string(), z.string()),
    })
    .optional(),
});
export type AppMeta = z.infer<typeof appMetaSchema>;

const judgeMetaSchema = z.object({
  ...modelShape,
  rubric_fingerprint: z.string(),
  per_metric: z.boolean(),
  samples: z.int(),
  /** The documents' further columns that it was shown. */
  inputs: z.array(z.string()).optional(),
});
export type JudgeMeta = z.infer<typeof judgeMetaSchema>;

/** Tokens and cost are null where unknown: no usage was reported, or the model has no price. */
const spendSchema = z.object({
  calls: z.int(),
  /** Replies that came without usage, and so are in neither the tokens nor the cost. */
  unmetered_calls: z.int(),
  prompt_tokens: z.number().nullable(),
  completion_tokens: z.number().nullable(),
  /** The part of `prompt_tokens` that was read from the provider's prompt cache. */
  cached_tokens: z.number().optional(),
  cost: z.number().nullable(),
});
export type Spend = z.infer<typeof spendSchema>;

export const usageSchema = z.object({
  app: spendSchema,
  judge: spendSchema,
  embeddings: spendSchema.optional(),
  cost: z.number().nullable(),
  /** Present where replies came without usage: the cost with an estimate for those, as `--max-cost` counts it. */
  estimated_cost: z.number().optional(),
});
export type RunUsage = z.infer<typeof usageSchema>;

/** What can show that a gateway answered the calls of the app, or of the judge, from its cache. */
const replySignsSchema = z.object({
  replies: z.int(),
  /** Replies with a header that says so, and one such header. */
  cache_hits: z.int(),
  cache_header: z.string().optional(),
  /** The lowest hashes of a completion's id with its text, among the ids that came once. */
  sample: z.array(z.string()),
});
export type ReplySigns = z.infer<typeof replySignsSchema>;

export const runMetaSchema = z.object({
  format: z.int(),
  id: storeId,
  name: z.string(),
  sumdrift_version: z.string(),
  origin: z.enum(['pipeline', 'import']),
  started_at: z.string(),
  closed_at: z.string(),
  rows: z.int(),
  row_id: z.array(z.string()),
  /** Set where `import` found `row_id` by itself. Whether another run shares those ids is then still to be seen. */
  row_id_guessed: z.boolean().optional(),
  /** The directions that an import was given, by column. */
  greater_is_better: z.record(z.string(), z.boolean()).optional(),
  /** Absent for an import, and where the summaries were made elsewhere. */
  app: appMetaSchema.optional(),
  judge: judgeMetaSchema.optional(),
  documents: z.object({ source: z.string(), fingerprint: z.string() }).optional(),
  embeddings: z
    .object({ model: z.string(), columns: z.array(z.string()), fingerprint: z.string() })
    .optional(),
  /** The fingerprint of each column that a descriptor made. */
  descriptors: z.record(z.string(), z.string()).optional(),
  /** The columns that came from further fields of the app's answers. */
  answer_columns: z.array(z.string()).optional(),
  /** Seeds the builtin summarizers. */
  seed: z.number().optional(),
  git_commit: z.string().optional(),
  meta: z.record(z.string(), z.string()),
  /** How many rows have each status. */
  statuses: z.record(z.string(), z.int()).optional(),
  usage: usageSchema.optional(),
  reply_signs: z.object({ app: replySignsSchema.optional(), judge: replySignsSchema.optional() }).optional(),
  /** Set where `--fail-fast` ended the run: of how many documents, the evidence (1 / p) by then, and the baseline. */
  cut_short: z.object({ documents: z.int(), evidence: z.number(), against: z.array(z.string()) }).optional(),
  /** Set where a judge check scored the summaries of the run `of` again, for the experiment `for`. */
  rejudged: z.object({ of: z.string(), for: z.string().optional() }).optional(),
  /** Set where some documents of the run `for` were summarized and judged again, several times each. */
  recheck: z.object({ for: z.string() }).optional(),
  /** Set where a judge probe scored edited summaries of the run `of`. */
  probe: z.object({ of: z.string() }).optional(),
  /** Set where `--limit` left documents out: how many there were in all. */
  limited_from: z.int().optional(),
  /** Set on a try: the ids of the baseline's runs, and how many of the project's documents these had. */
  tried: z.object({ against: z.array(z.string()), documents: z.int() }).optional(),
  /** Set on the rows that `baseline extend` made for the run `to`. */
  addition: z.object({ to: z.string() }).optional(),
  /** Set on the copy of the run `of` that `baseline extend` put in its place. `made_at` is when the original closed. */
  extended: z.object({ of: z.string(), made_at: z.string() }).optional(),
  /** Stored runs whose journal this one went on with. They share most of its rows, and are no nights of their own. */
  supersedes: z.array(z.string()).optional(),
  /** Set on a part of a run: its number from 1, how many there are, and the fingerprint of all the documents. */
  shard: z.object({ index: z.int(), count: z.int(), of: z.string() }).optional(),
  /** The id of the tournament that it was made for. */
  tournament: z.string().optional(),
  /** Of each numeric column, so that a listing needs no rows. */
  means: z.record(z.string(), z.number().nullable()),
});
export type RunMeta = z.infer<typeof runMetaSchema>;

export function unscoredRows(meta: RunMeta): number | undefined {
  return meta.statuses && meta.rows - (meta.statuses.ok ?? 0);
}

const SIDE_JOBS = ['rejudged', 'recheck', 'probe', 'tried', 'addition'] as const;

/** Whether a run or journal serves another command's question. It is never `latest`, and `run --resume` skips it. */
export function isSideJob(made: Pick<RunMeta, (typeof SIDE_JOBS)[number]>): boolean {
  return SIDE_JOBS.some((key) => made[key]);
}

/** The runs that are nights of their own, as `previous` and the history count them, and no by-products. */
export function regularRuns(runs: readonly RunMeta[]): RunMeta[] {
  const superseded = new Set(runs.flatMap(({ supersedes = [] }) => supersedes));
  return runs.filter(
    (run) => !isSideJob(run) && !run.tournament && !run.shard && !run.extended && !superseded.has(run.id),
  );
}

/** When a run's summaries were made, but for those that `baseline extend` added later. */
export function madeAt({ extended, closed_at }: RunMeta): string {
  return extended?.made_at ?? closed_at;
}

/** Why a run cannot be a baseline, if it cannot. */
export function unfitAsBaseline(meta: RunMeta | undefined): string | undefined {
  if (meta?.recheck) return 'it is the recheck of a few documents';
  if (meta?.probe) return 'it holds the damaged summaries of a judge probe';
  if (meta?.addition) return 'it holds only the documents that were added to a baseline';
  if (meta?.shard) return 'it is one shard of a run';
  return meta?.cut_short ? 'it was cut short by --fail-fast' : undefined;
}

/** Whether two runs had the same app summarize the same documents for the same judge, and so differ by noise alone. */
export function isRepeatOf(run: RunMeta, other: RunMeta): boolean {
  const setup = ({ app, judge, documents }: RunMeta): string =>
    JSON.stringify([app?.fingerprint, judge?.fingerprint, documents?.fingerprint]);
  // Summaries that were made elsewhere are the same in both, and lack the app's share of the noise.
  return [run, other].every(({ usage }) => usage?.app.calls) && setup(run) === setup(other);
}
