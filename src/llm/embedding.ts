import { fieldsOf, listOf, textOf } from '../base/json.js';
import type { Completion } from './completion.js';
import { readUsage } from './replies/usage.js';

/** Reads a response of the embeddings route. Its text is the vectors as JSON, in the order of the inputs. */
export function readEmbeddings(body: unknown, inputs: number): Completion {
  const { data, model, usage: reported } = fieldsOf(body);
  const counted = readUsage({ prompt_tokens: fieldsOf(reported).total_tokens, ...fieldsOf(reported) });
  const usage = { ...counted, completion_tokens: counted.prompt_tokens === null ? null : 0 };
  const items = listOf(data).map(fieldsOf);
  const vectors = Array.from(
    { length: inputs },
    (_, i) => items.find((item, at) => (item.index ?? at) === i)?.embedding,
  );
  const valid = (vector: unknown): boolean =>
    Array.isArray(vector) && vector.length > 0 && vector.every(Number.isFinite);
  if (!vectors.every(valid))
    return { outcome: 'error', reason: 'the response has no list of numbers for each input', usage };
  return { outcome: 'ok', text: JSON.stringify(vectors), cutOff: false, model: textOf(model) || null, usage };
}

/** Whether the reason for rejecting texts to embed is their length. Such a request has little else to get wrong. */
export function saysTooLong(reason: string): boolean {
  return /too (long|large)|max(imum)?\b.{0,30}(length|tokens)|(less|fewer|more) than \d+ tokens|token limit|input length/i.test(
    reason,
  );
}
