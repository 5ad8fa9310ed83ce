import { type Fields, fieldsOf } from '../../base/json.js';
import type { Usage } from '../chat.js';

const count = (value: unknown): number | null =>
  typeof value === 'number' && Number.isSafeInteger(value) && value >= 0 ? value : null;

const amount = (value: unknown): number | undefined =>
  typeof value === 'number' && Number.isFinite(value) && value >= 0 ? value : undefined;

/** Reads the `usage` of a response. `prompt_tokens` comes out as the whole prompt, cached or not. */
export function readUsage(reported: unknown): Usage {
  const usage = fieldsOf(reported);
  const { prompt, cached } = readPrompt(usage);
  const completion = count(usage.completion_tokens) ?? count(usage.output_tokens);
  const total = count(usage.total_tokens);
  // Gemini and xAI count reasoning in the total alone, and bill it as output.
  const rest = total === null || prompt === null ? null : count(total - prompt);
  const cost = readCost(usage);
  return {
    prompt_tokens: prompt,
    completion_tokens: rest ? Math.max(rest, completion ?? 0) : completion,
    ...(cached > 0 && { cached_tokens: cached }),
    ...(cost !== undefined && { cost }),
  };
}

function readPrompt(usage: Fields): { prompt: number | null; cached: number } {
  const stated = count(usage.prompt_tokens) ?? count(usage.input_tokens);
  if (stated === null) return { prompt: null, cached: 0 };
  const within =
    count(fieldsOf(usage.prompt_tokens_details ?? usage.input_tokens_details).cached_tokens) ??
    count(usage.prompt_cache_hit_tokens) ??
    count(usage.cached_tokens);
  const read = count(usage.cache_read_input_tokens) ?? 0;
  const written = count(usage.cache_creation_input_tokens) ?? 0;
  // Anthropic's two fields stand beside the prompt's count. LiteLLM adds them in, and then gives OpenAI's field too.
  const included = within === read && stated >= read + written;
  const prompt = included ? stated : stated + read + written;
  return { prompt, cached: Math.min(prompt, Math.max(read, within ?? 0)) };
}

function readCost(usage: Fields): number | undefined {
  const cost = amount(usage.cost) ?? amount(fieldsOf(usage.cost).total_cost);
  // With the user's own key, OpenRouter's `cost` is only its fee, and the provider bills the rest.
  const upstream = usage.is_byok ? amount(fieldsOf(usage.cost_details).upstream_inference_cost) : undefined;
  return upstream === undefined ? cost : upstream + (cost ?? 0);
}
