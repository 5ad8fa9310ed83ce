import { type Fields, fieldsOf, isRecord, listOf, textOf } from '../base/json.js';
import type { ChatRequest, Usage } from './chat.js';
import { endingOf } from './replies/endings.js';
import { stripThinking } from './replies/thinking.js';
import { readUsage } from './replies/usage.js';

export { inputWasCut } from './replies/input-cut.js';

/** What a response body says. `error` is a transient fault. A reason may quote the server at any length. */
export type Completion =
  | {
      outcome: 'ok';
      text: string;
      cutOff: boolean;
      unknownEnding?: string;
      model: string | null;
      usage: Usage;
    }
  | { outcome: 'refused' | 'content_filter' | 'error'; reason: string; usage: Usage };

/** What the request asked for, as far as that decides where the answer stands. */
export interface Asked extends Pick<ChatRequest, 'extra_body'> {
  /** The format of JSON; undefined for plain text. */
  format?: string;
}

/** Reads the parsed body of a successful response. Anything that is no completion is an `error`. */
export function readCompletion(body: unknown, asked: Asked = {}): Completion {
  const top = fieldsOf(body);
  const usage = readUsage(top.usage);
  const choice = fieldsOf(listOf(top.choices)[0]);
  const { ending, stated } = endingOf(choice);
  if (ending === 'filtered') {
    const cause =
      filteredFor(choice.content_filter_results) || (stated === 'content_filter' ? '' : ` (${stated})`);
    return { outcome: 'content_filter', reason: `the content filter withheld the reply${cause}`, usage };
  }
  if (ending === 'aborted') {
    return {
      outcome: 'error',
      reason: `the model failed while it replied (finish_reason: ${stated})`,
      usage,
    };
  }
  const { message } = choice;
  if (!isRecord(message)) return { outcome: 'error', reason: 'the response is no chat completion', usage };

  const refusal = textOf(message.refusal) || partsOf(message.content, 'refusal');
  if (refusal || ending === 'refused') {
    return { outcome: 'refused', reason: `the model refused${refusal && `: ${refusal}`}`, usage };
  }
  return {
    outcome: 'ok',
    text: answerOf(message, asked),
    cutOff: ending !== 'whole',
    ...(ending === 'unknown' && { unknownEnding: stated }),
    model: textOf(top.model) || null,
    usage,
  };
}

/** The error that a body reports, at its top or in its choice. Some servers send an empty one with every reply. */
export function errorOf(body: unknown): unknown {
  const top = fieldsOf(body);
  return [top.error, fieldsOf(listOf(top.choices)[0]).error].find((error) =>
    isRecord(error) ? Object.values(error).some(Boolean) : error,
  );
}

function answerOf(message: Fields, { format, extra_body }: Asked): string {
  const content = stripThinking(contentOf(message.content), format !== undefined);
  if (format === undefined) {
    const forced = forcedTool(fieldsOf(extra_body));
    return (forced && toolArguments(message, forced)[0]) || content;
  }
  // Gateways turn a schema into a tool. Every call is kept, so that two that disagree are seen.
  const called = toolArguments(message).join('\n');
  if (called && (format === 'tools' || !content.includes('{'))) return called;
  // LM Studio applies the schema to a thinking model's reasoning. JSON among other reasoning is only a draft.
  const reasoning = (textOf(message.reasoning_content) || textOf(message.reasoning)).trim();
  return (
    content ||
    (/^(```(json)?\s*)?\{/.test(reasoning) && /\}\s*(```)?$/.test(reasoning.slice(-20)) ? reasoning : '')
  );
}

/** The name of the one tool that the request leaves the model no choice but to call. */
function forcedTool({ tool_choice: choice, tools }: Fields): string {
  const onlyTool = (choice === 'required' || choice === 'any') && listOf(tools).length === 1;
  return textOf(fieldsOf(fieldsOf(onlyTool ? listOf(tools)[0] : choice).function).name);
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

function toolArguments(message: Fields, name?: string): string[] {
  return listOf(message.tool_calls)
    .map((call) => fieldsOf(fieldsOf(call).function))
    .filter((called) => name === undefined || called.name === name)
    .map(({ arguments: given }) => (isRecord(given) ? JSON.stringify(given) : textOf(given).trim()))
    .filter(Boolean);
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
