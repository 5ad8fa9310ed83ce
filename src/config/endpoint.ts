import * as z from 'zod';

const variableName = z
  .string()
  .regex(
    /^[A-Za-z_]\w{0,63}$/,
    'expected the name of an environment variable, such as OPENAI_API_KEY, not a key',
  );

/** The most requests that OpenAI takes in one batch. It also bounds the texts of a batch of embeddings. */
const MAX_BATCH_REQUESTS = 50_000;

const batchSchema = z.strictObject({
  max_requests: z.int().min(1).max(MAX_BATCH_REQUESTS).default(MAX_BATCH_REQUESTS),
  /** The most prompt tokens that a run has waiting for one model. Absent: learned from the endpoint's refusals. */
  max_enqueued_tokens: z.int().positive().optional(),
  /** The longest pause between two looks at a batch. */
  poll_seconds: z.number().positive().max(3_600).default(60),
});
export type BatchConfig = z.infer<typeof batchSchema>;

export function batchConfig({ batch }: EndpointConfig): BatchConfig {
  return batch ?? batchSchema.parse({});
}

/** A fixed `concurrency`, or a ceiling. */
export const callsAtOnce = z.int().min(1).max(1024);
const DEFAULT_MAX_CONCURRENCY = 256;

/** The most calls that can ever be in flight under these settings. */
export function mostAtOnce(limits: Pick<EndpointConfig, 'concurrency' | 'max_concurrency'>): number {
  return limits.concurrency === 'auto'
    ? (limits.max_concurrency ?? DEFAULT_MAX_CONCURRENCY)
    : limits.concurrency;
}

export const endpointSchema = z.strictObject({
  base_url: z.url({ protocol: /^https?$/, error: 'expected an http:// or https:// address' }),
  /** Absent: the server needs no key. */
  api_key_env: variableName.optional(),
  /** A program and its arguments, run with no shell. It prints a key, and is run again when that is refused. */
  api_key_command: z
    .array(z.string().regex(/^[^\0]+$/, 'expected a word that is not empty'), {
      error: 'expected a list of a program and its arguments, as no shell is used',
    })
    .min(1)
    .optional(),
  concurrency: z
    .union([callsAtOnce, z.literal('auto')], { error: 'expected a whole number from 1 to 1024, or "auto"' })
    .default(8),
  /** The ceiling of `"concurrency": "auto"`. It has no effect on a number. */
  max_concurrency: callsAtOnce.optional(),
  /** A value may hold `${VARIABLE}`, which keeps a secret out of the file. */
  headers: z.record(z.string(), z.string()).optional(),
  timeout_seconds: z.number().positive().max(86_400).default(120),
  requests_per_minute: z.number().positive().optional(),
  tokens_per_minute: z.number().positive().optional(),
  max_attempts: z.int().min(1).max(50).default(5),
  /** The longest that one call waits out rate limits, in all. */
  max_wait_seconds: z.number().nonnegative().max(86_400).default(900),
  /** The first backoff; it doubles with each attempt. */
  backoff_ms: z.number().nonnegative().max(60_000).default(500),
  /** For `run --batch`. */
  batch: batchSchema.optional(),
  /** Azure OpenAI. The deployment defaults to the model's name. */
  azure: z
    .strictObject({ api_version: z.string().min(1), deployment: z.string().min(1).optional() })
    .optional(),
});
export type EndpointConfig = z.infer<typeof endpointSchema>;

/** What an app and the judge can both set on their requests. Only what is set is sent. */
export const samplingShape = {
  temperature: z.number().min(0).max(2).optional(),
  max_tokens: z.int().positive().optional(),
  max_tokens_field: z.enum(['max_tokens', 'max_completion_tokens']).optional(),
  extra_body: z
    .record(z.string(), z.json())
    .refine((body) => !('model' in body || 'messages' in body || body.stream), {
      error: 'expected further fields only: model, messages and stream cannot be set here',
    })
    .optional(),
};
export type Sampling = z.infer<z.ZodObject<typeof samplingShape>>;

/** Ways to ask for JSON, in the order in which they are tried when a server rejects one. */
export const OUTPUT_FORMATS = ['json_schema', 'tools', 'json_object', 'text'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];
