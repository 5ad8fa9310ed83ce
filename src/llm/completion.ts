import { type Fields, fieldsOf, isRecord, listOf, textOf } from '../base/json.js';
import { spacedWordCount } from '../text/words.js';
import type { Message, Usage } from './chat.js';
import { readUsage } from './replies/usage.js';
import { stripThinking } from './thinking.js';

/** What a response body says. `error` is a transient fault. A reason may quote the server at any length. */
export type Completion =
  | { outcome: 'ok'; text: string; cutOff: boolean; model: string | null; usage: Usage }
  | { outcome: 'refused' | 'content_filter' | 'error'; reason: string; usage: Usage };

/** Reads the parsed body of a successful response. Anything that is no completion is an `error`. */
export function readCompletion(body: unknown): Completion {
  const top = fieldsOf(body);
  const usage = readUsage(top.usage);
  const choice = fieldsOf(listOf(top.choices)[0]);
  const finish = textOf(choice.finish_reason);
  if (finish === 'content_filter') {
    const reason = `the content filter withheld the reply${filteredFor(choice.content_filter_results)}`;
    return { outcome: 'content_filter', reason, usage };
  }
  if (finish === 'error') {
    return { outcome: 'error', reason: 'the model failed while it replied (finish_reason: error)', usage };
  }
  const { message } = choice;
  if (!isRecord(message)) return { outcome: 'error', reason: 'the response is no chat completion', usage };

  const refusal = textOf(message.refusal) || partsOf(message.content, 'refusal');
  if (refusal || finish === 'refusal') {
    return { outcome: 'refused', reason: `the model refused${refusal && `: ${refusal}`}`, usage };
  }
  return {
    outcome: 'ok',
    text: stripThinking(toolArguments(message) || contentOf(message.content)),
    cutOff: finish === 'length' || finish === 'model_length',
    model: textOf(top.model) || null,
    usage,
  };
}

function contentOf(content: unknown): string {
  return typeof content === 'string' ? content : partsOf(content, 'text');
}

/** Parts of other types, such as Mistral's `thinking`, are left out. */
function partsOf(content: unknown, type: 'text' | 'refusal'): string {
  return listOf(content)
    .map((part) => (typeof part === 'string' ? { text: part } : fieldsOf(part)))
    .map((part) => ((part.type ?? 'text') === type ? textOf(part[type]) : ''))
    .join('');
}

function toolArguments(message: Fields): string {
  const given = fieldsOf(fieldsOf(listOf(message.tool_calls)[0]).function).arguments;
  return isRecord(given) ? JSON.stringify(given) : textOf(given);
}

function filteredFor(results: unknown): string {
  const categories = Object.entries(fieldsOf(results)).filter(([, result]) => fieldsOf(result).filtered);
  return categories.length > 0 ? ` (${categories.map(([category]) => category).join(', ')})` : '';
}

/** Adds two token counts. A count is null only if neither reports it. */
export function addUsage(a: Usage, b: Usage): Usage {
  const add = (x: number | null, y: number | null): number | null => (x === null ? y : x + (y ?? 0));
  const cached = add(a.cached_tokens ?? null, b.cached_tokens ?? null);
  const cost = add(a.cost ?? null, b.cost ?? null);
  return {
    prompt_tokens: add(a.prompt_tokens, b.prompt_tokens),
    completion_tokens: add(a.completion_tokens, b.completion_tokens),
    ...(cached !== null && { cached_tokens: cached }),
    ...(cost !== null && { cost }),
  };
}

/** Just under the smallest context in use, 2,048 tokens. A lower count is a placeholder, not a cut. */
const SMALLEST_CUT = 2000;
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu;

/**
 * Whether the server read fewer tokens than the prompt can have, as Ollama does when it cuts long input.
 * Tokenizers need a token a word or more, and a token for every three Chinese or Japanese characters.
 */
export function inputWasCut(messages: readonly Message[], promptTokens: number | null): boolean {
  if (promptTokens === null || promptTokens < SMALLEST_CUT) return false;
  let fewest = 0;
  for (const { content } of messages) {
    const spaced = content.replace(UNSPACED, '');
    fewest += spacedWordCount(spaced) + (content.length - spaced.length) / 3;
  }
  return promptTokens < 0.9 * fewest;
}
