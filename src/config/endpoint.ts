import * as z from 'zod';

const variableName = z
  .string()
  .regex(
    /^[A-Za-z_]\w{0,63}$/,
    'expected the name of an environment variable, such as OPENAI_API_KEY, not a key',
  );

export const httpUrl = z
  .url({ protocol: /^https?$/, error: 'expected an http:// or https:// address' })
  .meta({ pattern: '^https?://' });

/** The most requests that OpenAI takes in one batch. It also bounds the texts of a batch of embeddings. */
const MAX_BATCH_REQUESTS = 50_000;

const batchSchema = z.strictObject({
  max_requests: z
    .int()
    .min(1)
    .max(MAX_BATCH_REQUESTS)
    .default(MAX_BATCH_REQUESTS)
    .describe('The most requests in one batch; for embeddings, the most texts. A batch also ends at 200 MB.'),
  max_enqueued_tokens: z
    .int()
    .positive()
    .optional()
    .describe(
      "The most prompt tokens, at four bytes each, that a run has waiting for one model. Set it below your account's limit. Without it, the limit is learned from the endpoint's refusals.",
    ),
  poll_seconds: z
    .number()
    .positive()
    .max(3_600)
    .default(60)
    .describe("The longest pause between two checks of a batch's status. The first pause is 0.2 seconds."),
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
  base_url: httpUrl.describe(
    'The address before `/chat/completions`, such as `https://api.openai.com/v1`. A query string is kept.',
  ),
  api_key_env: variableName
    .optional()
    .describe(
      'The name of the variable that holds the key, in the environment or in a `.env` file beside the config. Without this or `api_key_command`, no key is sent.',
    ),
  api_key_command: z
    .array(z.string().regex(/^[^\0]+$/, 'expected a word that is not empty'), {
      error: 'expected a list of a program and its arguments, as no shell is used',
    })
    .min(1)
    .optional()
    .describe(
      'A program and its arguments, for a key that expires, in place of `api_key_env`. It runs with no shell, and has 60 seconds to print the key and nothing else. It runs before the first request, and again on a 401, after which the request is sent once more. If that or the command fails, the run stops.',
    ),
  concurrency: z
    .union([callsAtOnce, z.literal('auto')], { error: 'expected a whole number from 1 to 1024, or "auto"' })
    .default(8)
    .describe(
      'The most requests in flight, summaries and judging together. `"auto"` finds the server\'s limit during the run. A call that waits to be retried does not count. The limits a minute apply on top, and `"auto"` also reads the `x-ratelimit-*`, `ratelimit-*` and `anthropic-ratelimit-*` headers.',
    ),
  max_concurrency: callsAtOnce.optional().meta({
    description: 'The ceiling of `"concurrency": "auto"`. It has no effect on a number.',
    default: DEFAULT_MAX_CONCURRENCY,
  }),
  headers: z
    .record(z.string(), z.string())
    .optional()
    .describe(
      'Further HTTP headers. A value may hold `${VARIABLE}`, which is read from the environment or `.env`. Headers are never stored, and a reply that repeats such a value is masked.',
    ),
  timeout_seconds: z
    .number()
    .positive()
    .max(86_400)
    .default(120)
    .describe(
      'The time allowed for one request, up to the last byte of its response. With `--batch` it bounds a silence, not a whole upload.',
    ),
  requests_per_minute: z
    .number()
    .positive()
    .optional()
    .describe('The most requests a minute, spread evenly over the minute. Retries count. Default: no limit.'),
  tokens_per_minute: z
    .number()
    .positive()
    .optional()
    .describe(
      'The most tokens a minute. A request is booked as one token for four bytes of prompt plus `max_tokens`, then corrected by the reported usage. Default: no limit.',
    ),
  max_attempts: z
    .int()
    .min(1)
    .max(50)
    .default(5)
    .describe('The most attempts for one call. Rate limits and changes of JSON format do not count.'),
  max_wait_seconds: z
    .number()
    .nonnegative()
    .max(86_400)
    .default(900)
    .describe('The longest that one call waits out rate limits, in all.'),
  backoff_ms: z
    .number()
    .nonnegative()
    .max(60_000)
    .default(500)
    .describe(
      'The pause before the first retry. It doubles with each attempt, up to 60 seconds, and jitter takes up to half off.',
    ),
  batch: batchSchema
    .optional()
    .describe(
      'Limits for `run --batch`, which ignores `concurrency` and the limits a minute. `max_wait_seconds` bounds the wait for a full queue, an unknown status or a failing download. No redirect is followed.',
    ),
  azure: z
    .strictObject({
      api_version: z
        .string()
        .min(1)
        .describe(
          "The dated API version, such as `2024-10-21`. It is not sent to a `base_url` that ends in `/openai/v1`. The judge's schemas go without `minimum` and `maximum`, which Azure refuses.",
        ),
      deployment: z
        .string()
        .min(1)
        .optional()
        .describe(
          "Sends every chat request of the endpoint to this deployment, whatever its `model` says. Default: the model's name.",
        ),
    })
    .optional()
    .describe("For Azure OpenAI's dated API versions. Make `base_url` the resource's address."),
});
export type EndpointConfig = z.infer<typeof endpointSchema>;

export const endpointName = z
  .string()
  .min(1)
  .optional()
  .describe(
    'A name under `endpoints`, or `builtin`. It is needed only where the config has several endpoints. Default: the only one, or `builtin` where there is none.',
  );

/** What an app and the judge can both set on their requests. Only what is set is sent. */
export const samplingShape = {
  temperature: z
    .number()
    .min(0)
    .max(2)
    .optional()
    .describe('The sampling temperature, sent only if set. Some models accept only their default.'),
  max_tokens: z
    .int()
    .positive()
    .optional()
    .describe('The cap on the tokens of a reply, reasoning included. It is sent only if set.'),
  max_tokens_field: z
    .enum(['max_tokens', 'max_completion_tokens'])
    .optional()
    .describe(
      'The name under which `max_tokens` is sent. Default: `max_completion_tokens` for OpenAI and Azure, and `max_tokens` elsewhere.',
    ),
  extra_body: z
    .record(z.string(), z.json())
    .refine((body) => !('model' in body || 'messages' in body || body.stream), {
      error: 'expected further fields only: model, messages and stream cannot be set here',
    })
    .optional()
    .describe(
      'Further fields of the request, such as `{ "seed": 7 }`. They override the others, and a token cap here replaces `max_tokens`. They cannot set `model`, `messages` or `stream`.',
    ),
};
export type Sampling = z.infer<z.ZodObject<typeof samplingShape>>;

/** Ways to ask for JSON, in the order in which they are tried when a server rejects one. */
export const OUTPUT_FORMATS = ['json_schema', 'tools', 'json_object', 'text'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];
