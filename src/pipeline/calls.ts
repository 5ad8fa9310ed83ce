import { DOCUMENT_COLUMN, ID_COLUMN } from '../base/columns.js';
import { seededRandom } from '../base/random.js';
import type { Sampling } from '../config/endpoint.js';
import { type App, BUILTIN } from '../config/project.js';
import { judge as builtinJudge } from '../llm/builtin/judge.js';
import { type BuiltinModel, summarize } from '../llm/builtin/summarize.js';
import type { ChatRequest, ChatResult, Message } from '../llm/chat.js';
import { estimateTokens } from '../llm/request.js';
import { cellText } from '../table/table.js';
import { type Document, type Entry, SUMMARY_KEY } from './document.js';
import { exchangesOf } from './judgement.js';
import type { Recipe } from './recipe.js';
import { summaryOf } from './summary.js';
import { fill } from './template.js';

export interface Call {
  key: string;
  endpoint: string;
  request: ChatRequest;
  /** Set for the builtin endpoint, which computes its answer. */
  compute?: () => ChatResult;
}

/**
 * The calls that a document needs next, given those in its journal; none when its row is settled. This is the
 * whole logic of the pipeline, and it is pure, so every way of making the calls yields the same run.
 */
export function nextCalls(recipe: Recipe, document: Document, entries: readonly Entry[]): Call[] {
  const summary = summaryOf(document, entries);
  if (summary.text !== null) return judgeCalls(recipe, document, summary.text, entries);
  return recipe.app && summary.status === 'error' ? [summaryCall(recipe, recipe.app, document)] : [];
}

/** The text of a document's column, for a `{placeholder}`. */
export function columnText({ extraFields }: Recipe, document: Document, name: string): string | undefined {
  if (name === DOCUMENT_COLUMN) return document.text;
  if (name === ID_COLUMN) return document.id;
  const i = extraFields.findIndex((field) => field.name === name);
  return i < 0 ? undefined : (cellText(document.extra[i]!, extraFields[i]!.type) ?? '');
}

function summaryCall(recipe: Recipe, app: App, document: Document): Call {
  const render = (template: string): string => fill(template, (name) => columnText(recipe, document, name));
  const messages: Message[] = [{ role: 'user', content: render(app.prompt) }];
  if (app.system_prompt) messages.unshift({ role: 'system', content: render(app.system_prompt) });
  const request = requestOf(app, `apps.${app.name}`, document, messages);
  const compute = (): ChatResult =>
    computed(request, () =>
      summarize(document.text, {
        model: app.model as BuiltinModel,
        instructions: fill(`${app.system_prompt ?? ''}\n${app.prompt}`, () => ''),
        temperature: app.temperature,
        maxTokens: app.max_tokens,
        random: seededRandom(`${recipe.seed}:${document.id}`),
      }),
    );
  return {
    key: SUMMARY_KEY,
    endpoint: app.endpoint,
    request,
    compute: app.endpoint === BUILTIN ? compute : undefined,
  };
}

export function judgeCalls(
  recipe: Recipe,
  document: Document,
  summary: string,
  entries: readonly Entry[],
): Call[] {
  const { judge } = recipe;
  const open = exchangesOf(recipe, entries)
    .flat()
    .filter((exchange) => exchange.state === 'open');
  return open.map(({ key, form, corrections }) => {
    const messages = [...form.messages(document.text, summary), ...corrections];
    const output = { name: 'summary_scores', schema: form.jsonSchema, format: judge.format };
    const request = requestOf(judge, 'judge', document, messages, output);
    const compute = (): ChatResult =>
      computed(request, () => ({
        text: JSON.stringify(builtinJudge(document.text, summary)),
        cutOff: false,
      }));
    return {
      key,
      endpoint: judge.endpoint,
      request,
      compute: judge.endpoint === BUILTIN ? compute : undefined,
    };
  });
}

function requestOf(
  user: Sampling & { model: string },
  origin: string,
  { id }: Document,
  messages: Message[],
  output?: ChatRequest['output'],
): ChatRequest {
  const { model, temperature, max_tokens, max_tokens_field, extra_body } = user;
  return {
    model,
    temperature,
    max_tokens,
    max_tokens_field,
    extra_body,
    messages,
    output,
    origin,
    document: id,
  };
}

export function promptTokens({ messages }: ChatRequest): number {
  return messages.reduce((sum, { content }) => sum + estimateTokens(content), 0);
}

/** The builtin endpoint counts four bytes as a token. */
function computed(request: ChatRequest, answer: () => { text: string; cutOff: boolean }): ChatResult {
  const start = performance.now();
  const reply = answer();
  const latencyMs = Math.round((performance.now() - start) * 1000) / 1000;
  const usage = { prompt_tokens: promptTokens(request), completion_tokens: estimateTokens(reply.text) };
  return { outcome: 'ok', ...reply, model: request.model, latencyMs, usage, attempts: 1 };
}
