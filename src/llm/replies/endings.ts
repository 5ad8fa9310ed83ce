import { type Fields, textOf } from '../../base/json.js';

/** What each `finish_reason` means. Write a new one in lower case, with underscores between its words. */
const ENDINGS = {
  whole: [
    ...['stop', 'tool_calls', 'function_call'], // OpenAI
    ...['end_turn', 'stop_sequence', 'tool_use'], // Anthropic, Bedrock
    ...['eos', 'eos_token', 'end_of_sequence'], // Together, Text Generation Inference
    ...['complete', 'completed', 'tool_call'], // Cohere, OpenRouter
    ...['normal', 'stopped', 'end', 'done', 'finished'],
  ],
  capped: [
    ...['length', 'model_length'], // OpenAI, Mistral
    ...['max_tokens', 'max_output_tokens', 'max_completion_tokens', 'max_length', 'token_limit'],
    ...['model_context_window_exceeded', 'context_length', 'error_limit'], // Anthropic, Cohere
    'repetition', // vLLM ends a reply that loops
  ],
  filtered: [
    'content_filter',
    ...['content_filtered', 'guardrail_intervened'], // Bedrock
    ...['safety', 'recitation', 'language', 'blocklist', 'prohibited_content', 'spii', 'model_armor'], // Gemini
    ...['image_safety', 'image_prohibited_content', 'image_recitation'], // Gemini
    ...['sensitive', 'error_toxic'], // Z.ai, Cohere
  ],
  refused: ['refusal'],
  aborted: [
    ...['error', 'abort', 'aborted', 'cancelled', 'canceled', 'timeout', 'time_limit'],
    'insufficient_system_resource', // DeepSeek
    'network_error', // Z.ai
    'pause_turn', // Anthropic
    ...['malformed_function_call', 'unexpected_tool_call', 'too_many_tool_calls'], // Gemini
    ...['malformed_model_output', 'malformed_tool_use'], // Bedrock
  ],
};

export type Ending = keyof typeof ENDINGS | 'unknown';

const spelling = (name: string): string => name.toLowerCase().replace(/[\s_-]|:.*/gs, '');

const BY_NAME = new Map(
  Object.entries(ENDINGS).flatMap(([ending, names]) =>
    names.map((name) => [spelling(name), ending as Ending]),
  ),
);

/** How a choice ended, and the server's word for it. Some servers never give one, and their replies are whole. */
export function endingOf(choice: Fields): { ending: Ending; stated: string } {
  const stated = textOf(choice.finish_reason).trim();
  const ending = stated ? (BY_NAME.get(spelling(stated)) ?? 'unknown') : 'whole';
  // OpenRouter gives the provider's own word too, and may have turned a bad ending into `stop`.
  const native = textOf(choice.native_finish_reason);
  const nativeEnding = BY_NAME.get(spelling(native)) ?? 'whole';
  return ending === 'whole' && nativeEnding !== 'whole'
    ? { ending: nativeEnding, stated: native }
    : { ending, stated };
}
