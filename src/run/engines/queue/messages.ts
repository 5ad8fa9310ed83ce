import * as z from 'zod';
import { fingerprint } from '../../../base/fingerprint.js';
import { parseJson } from '../../../base/json.js';
import type { EndpointConfig } from '../../../config/endpoint.js';
import { requestSchema, resultSchema } from '../../../llm/chat.js';

export const JOB_FORMAT = 1;

/**
 * The queue of an endpoint. Many projects call theirs "main", so the name is hashed with where it leads: a call
 * reaches only workers that mean the same server by it.
 */
export function queueName(name: string, { base_url, azure }: EndpointConfig): string {
  const { origin, pathname } = new URL(base_url);
  return `calls-${fingerprint([name, origin, pathname.replace(/\/+$/, ''), azure?.deployment])}`;
}

const digest = z.string().regex(/^[\da-f]{16}$/);

/** Enough of a job to answer it, even if only with a refusal. */
export const envelopeSchema = z.object({ run: digest, call: digest });

export const jobSchema = z.strictObject({
  ...envelopeSchema.shape,
  format: z.literal(JOB_FORMAT),
  endpoint: z.string(),
  request: requestSchema,
});
export type CallJob = z.infer<typeof jobSchema>;

/** What a worker says of a job. `returned`: the call was not made, since the run or the worker is stopping. */
export const answerSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('result'), result: resultSchema }),
  z.object({ kind: z.literal('fault'), turn: z.string(), problem: z.string(), remedy: z.string() }),
  z.object({ kind: z.literal('returned') }),
]);
export type Answer = z.infer<typeof answerSchema>;

/** Undefined where the text is not JSON of this schema. */
export function readMessage<T>(schema: z.ZodType<T>, text: string): T | undefined {
  return schema.safeParse(parseJson(text)).data;
}
