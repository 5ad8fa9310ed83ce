import * as z from 'zod';
import { OUTPUT_FORMATS, samplingShape } from '../config/endpoint.js';

const messageSchema = z.strictObject({ role: z.enum(['system', 'user', 'assistant']), content: z.string() });
export type Message = z.infer<typeof messageSchema>;

export const requestSchema = z.strictObject({
  ...samplingShape,
  model: z.string().min(1),
  messages: z.array(messageSchema),
  /** Ask for an embedding of each message's content, in place of a reply. The reply's text is the vectors as JSON. */
  embed: z.boolean().optional(),
  /** Ask for JSON of this schema. Absent: plain text. */
  output: z
    .strictObject({
      name: z.string(),
      schema: z.record(z.string(), z.unknown()),
      format: z.enum(OUTPUT_FORMATS),
    })
    .optional(),
  /** The config key that these settings come from, such as `apps.basic` or `judge`, for messages. */
  origin: z.string(),
  /** The document's id. Calls that share it count as one when deciding whether the endpoint fails on everything. */
  document: z.string().optional(),
});
export type ChatRequest = z.infer<typeof requestSchema>;

const billed = {
  /** Tokens of every attempt that was billed; null where the server reported none. */
  usage: z.object({
    prompt_tokens: z.number().nullable(),
    /** With reasoning, wherever the server counted it. */
    completion_tokens: z.number().nullable(),
    /** The part of `prompt_tokens` that was read from the provider's prompt cache. */
    cached_tokens: z.number().optional(),
    /** What the server says that the call cost. */
    cost: z.number().optional(),
  }),
  /** Requests sent for this call, with those that failed. */
  attempts: z.int(),
  abandoned: z.int().optional(), // The requests among them that timed out, and so were billed without a usage.
};
export type Usage = z.infer<typeof billed.usage>;

const replySchema = z.object({
  outcome: z.literal('ok'),
  /** The reply, or the arguments of a tool call that was forced, without reasoning. It may be empty. */
  text: z.string(),
  /** The reply is not known to be whole: the token cap or the model's context ended it, or its ending is unknown. */
  cutOff: z.boolean(),
  /** A `finish_reason` that is in no table. */
  unknownEnding: z.string().optional(),
  /** The header by which a gateway said that it answered from its cache. */
  cacheHit: z.string().optional(),
  /** Hashes of the completion's id, and of that with its text, where the id can tell one call from another. */
  identity: z.object({ id: z.string(), reply: z.string() }).optional(),
  /** For a request for JSON: the format and the prompt's size in the attempt that succeeded. */
  prompt: z.object({ format: z.string(), tokens: z.number() }).optional(),
  /** Present, and true, where the server's token count shows that it dropped part of the prompt. */
  inputCut: z.boolean().optional(),
  /** The model that the server says it used. */
  model: z.string().nullable(),
  /** The duration of the attempt that succeeded, without queueing or backoff. */
  latencyMs: z.number().nullable(),
  /** The further fields of the answer of an app that is code. */
  fields: z.record(z.string(), z.unknown()).optional(),
  /** What such an app says that the answer cost. */
  cost: z.number().optional(),
  ...billed,
});
export type ChatReply = z.infer<typeof replySchema>;

const failureSchema = z.object({
  /** `error` is a transient fault that outlasted every attempt; a retry will not fix the other outcomes. */
  outcome: z.enum(['refused', 'content_filter', 'context_overflow', 'rejected', 'error']),
  reason: z.string(),
  ...billed,
});
export type ChatFailure = z.infer<typeof failureSchema>;

export const resultSchema = z.discriminatedUnion('outcome', [replySchema, failureSchema]);
export type ChatResult = z.infer<typeof resultSchema>;

export interface CallOptions {
  /** Once aborted, no further request is sent and waiting calls reject; requests in flight may finish. */
  drain?: AbortSignal;
  /** Once aborted, requests in flight are dropped too. */
  abort?: AbortSignal;
}

/** One endpoint, with its limits and retries. */
export interface ChatClient {
  /** How many calls it can make at once. It may change during a run. */
  readonly capacity: number;
  /** Rejects with a StoppedError when no further call can succeed, or with the reason of a signal. */
  complete(request: ChatRequest, options?: CallOptions): Promise<ChatResult>;
  close(): Promise<void>;
}
