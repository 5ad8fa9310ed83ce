import { DOCUMENT_COLUMN, SUMMARY_COLUMN } from '../base/columns.js';
import { seededRandom } from '../base/random.js';
import { judge as builtinJudge } from '../builtin/judge.js';
import { sameFacts, sameStyle } from '../builtin/reference.js';
import { type BuiltinModel, summarize } from '../builtin/summarize.js';
import { UNKNOWN_LABEL } from '../config/metrics.js';
import { type App, BUILTIN } from '../config/project.js';
import type { Document } from '../documents/document.js';
import { type RowText, rowText } from '../documents/row-text.js';
import type { JudgeForm, Rating } from '../judge/form.js';
import { exchangesOf } from '../judge/judgement.js';
import { type Call, computed, EMBED_KEY, type JournalEntry, requestOf, SUMMARY_KEY } from '../llm/calls.js';
import type { ChatResult, Message } from '../llm/chat.js';
import { fill } from '../text/template.js';
import { embeddedOf, toEmbed } from './embeddings.js';
import type { PipelineConfig } from './pipeline.js';
import { summaryOf } from './summary.js';

/**
 * The calls that a document needs next, given those in its journal; none when its row is settled. This is the
 * whole logic of the pipeline, and it is pure, so every way of making the calls yields the same run.
 */
export function nextCalls(
  pipeline: PipelineConfig,
  document: Document,
  entries: readonly JournalEntry[],
): Call[] {
  const summary = summaryOf(document, entries);
  if (summary.text !== null) return laterCalls(pipeline, document, summary.text, entries);
  return pipeline.app && summary.status === 'error' ? [summaryCall(pipeline, pipeline.app, document)] : [];
}

function summaryCall(pipeline: PipelineConfig, app: App, document: Document): Call {
  const textOf = rowText(pipeline, document);
  const render = (template: string): string => fill(template, textOf);
  const messages: Message[] = [{ role: 'user', content: render(app.prompt) }];
  if (app.system_prompt) messages.unshift({ role: 'system', content: render(app.system_prompt) });
  const request = requestOf(app, `apps.${app.name}`, document.id, messages);
  const compute = (): ChatResult =>
    computed(request, () =>
      summarize(document.text, {
        model: app.model as BuiltinModel,
        instructions: fill(`${app.system_prompt ?? ''}\n${app.prompt}`, (name) =>
          name === DOCUMENT_COLUMN ? '' : textOf(name),
        ),
        temperature: app.temperature,
        maxTokens: app.max_tokens,
        random: seededRandom(`${pipeline.seed}:${document.id}`),
      }),
    );
  return {
    key: SUMMARY_KEY,
    endpoint: app.endpoint,
    request,
    compute: app.endpoint === BUILTIN ? compute : undefined,
  };
}

/** The calls that follow a summary. */
export function laterCalls(
  pipeline: PipelineConfig,
  document: Document,
  summary: string,
  entries: readonly JournalEntry[],
): Call[] {
  const textOf = rowText(pipeline, document, summary);
  const calls = judgeCalls(pipeline, document, textOf, entries);
  const columns = toEmbed(pipeline, textOf);
  if (columns.length === 0 || embeddedOf(columns, entries).status !== 'embedding_error') return calls;
  const messages = columns.map((column): Message => ({ role: 'user', content: textOf(column)! }));
  const request = { ...requestOf(pipeline.embeddings!, 'embeddings', document.id, messages), embed: true };
  return [...calls, { key: EMBED_KEY, endpoint: pipeline.embeddings!.endpoint, request }];
}

function judgeCalls(
  pipeline: PipelineConfig,
  document: Document,
  textOf: RowText,
  entries: readonly JournalEntry[],
): Call[] {
  const { judge } = pipeline;
  const open = exchangesOf(pipeline, textOf, entries)
    .flat()
    .filter((exchange) => exchange.state === 'open');
  return open.map(({ key, form, corrections }) => {
    const messages = [...form.messages((column) => textOf(column)!), ...corrections];
    const output = { name: 'summary_scores', schema: form.jsonSchema, format: judge.format };
    const request = requestOf(judge, 'judge', document.id, messages, output);
    const compute = (): ChatResult =>
      computed(request, () => ({
        text: JSON.stringify(builtinRatings(form, textOf)),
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

function builtinRatings({ metrics: [metric], inputs }: JudgeForm, textOf: RowText): Record<string, Rating> {
  const summary = textOf(SUMMARY_COLUMN)!;
  const { name, template, labels } = metric!;
  if (!template) return builtinJudge(textOf(DOCUMENT_COLUMN)!, summary);
  const { agrees, reason } = (template === 'correctness' ? sameFacts : sameStyle)(
    summary,
    textOf(inputs[0] ?? DOCUMENT_COLUMN)!,
  );
  return {
    [name]: {
      reason,
      label: agrees === undefined ? UNKNOWN_LABEL : agrees ? labels!.nonTarget : labels!.target,
    },
  };
}
