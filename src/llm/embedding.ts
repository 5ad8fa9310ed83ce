import { fieldsOf, listOf, textOf } from '../base/json.js';
import type { Completion } from './completion.js';

/** Reads a response of the embeddings route. Its text is the vectors as JSON, in the order of the inputs. */
export function readEmbeddings(body: unknown, inputs: number): Completion {
  const { data, model, usage: reported } = fieldsOf(body);
  const tokens = fieldsOf(reported).prompt_tokens;
  const usage =
    typeof tokens === 'number'
      ? { prompt_tokens: tokens, completion_tokens: 0 }
      : { prompt_tokens: null, completion_tokens: null };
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
