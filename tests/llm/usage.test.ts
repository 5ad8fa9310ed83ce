import { expect, it } from 'vitest';
import { resultSchema } from '../../src/llm/chat.js';
import { addUsage } from '../../src/llm/completion.js';
import { readUsage } from '../../src/llm/replies/usage.js';

const given = { prompt_tokens: 2500, completion_tokens: 10 };

it.each([
  [
    'reasoning only in the total',
    { prompt_tokens: 35, completion_tokens: 12, total_tokens: 109 },
    { prompt_tokens: 35, completion_tokens: 74 },
  ],
  ['a total that is too low', { ...given, total_tokens: 0 }, given],
  [
    "OpenAI's cache",
    { ...given, prompt_tokens_details: { cached_tokens: 2048 } },
    { ...given, cached_tokens: 2048 },
  ],
  ["DeepSeek's cache", { ...given, prompt_cache_hit_tokens: 512 }, { ...given, cached_tokens: 512 }],
  [
    "Anthropic's cache",
    { ...given, cache_read_input_tokens: 7500, cache_creation_input_tokens: 100, total_tokens: 10_110 },
    { prompt_tokens: 10_100, completion_tokens: 10, cached_tokens: 7500 },
  ],
  [
    "Anthropic's cache, already added in",
    { ...given, cache_read_input_tokens: 2000, prompt_tokens_details: { cached_tokens: 2000 } },
    { ...given, cached_tokens: 2000 },
  ],
  ['a cost', { ...given, cost: 0.25 }, { ...given, cost: 0.25 }],
  [
    "the cost on the user's own key",
    { ...given, cost: 0.25, is_byok: true, cost_details: { upstream_inference_cost: 5 } },
    { ...given, cost: 5.25 },
  ],
  ['a negative cost', { ...given, cost: -1 }, given],
])('reads %s', (_, reported, expected) => {
  expect(readUsage(reported)).toStrictEqual(expected);
});

it('keeps cached tokens and cost over attempts and through the queue', () => {
  const usage = addUsage({ ...given, cached_tokens: 5, cost: 0.5 }, { ...given, cost: 0.25 });
  const { usage: received } = resultSchema.parse({ outcome: 'error', reason: '', attempts: 2, usage });
  expect(received).toEqual({ prompt_tokens: 5000, completion_tokens: 20, cached_tokens: 5, cost: 0.75 });
});
