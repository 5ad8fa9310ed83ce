import path from 'node:path';
import * as z from 'zod';
import { DOCUMENT_COLUMN } from '../base/columns.js';
import { readText } from '../base/decode.js';
import { InputError } from '../base/errors.js';
import { fingerprint } from '../base/fingerprint.js';
import { withoutUndefined } from '../base/objects.js';
import { seededRandom } from '../base/random.js';
import { storableFields } from '../base/secrets.js';
import { suggest } from '../base/suggest.js';
import { BUILTIN_MODELS, type BuiltinModel, summarize } from '../builtin/summarize.js';
import { endpointName, type Sampling, samplingShape } from '../config/endpoint.js';
import { BUILTIN, type ModelChoice, type Project, resolveModel } from '../config/project.js';
import { type Call, callTo, requestOf, SUMMARY_KEY } from '../llm/calls.js';
import type { Message } from '../llm/chat.js';
import { withoutSystemRole } from '../llm/request.js';
import type { AppMeta } from '../store/run-meta.js';
import { fill, placeholdersIn } from '../text/template.js';
import type { App, AppInput, AppKind } from './app.js';

const PLACEHOLDER = `{${DOCUMENT_COLUMN}}`;
const DEFAULT_PROMPT = `Summarize this document in three sentences.\n\n${PLACEHOLDER}`;
const ADD_PLACEHOLDER = `Put ${PLACEHOLDER} where the document's text belongs.`;

const text = z.string().min(1);

const chatSchema = z
  .strictObject({
    description: z.string().optional().describe('A note for people.'),
    endpoint: endpointName,
    model: text
      .optional()
      .describe(
        'The model that summarizes. It is needed unless the endpoint is `builtin`, which has `ranked` (its default), `lead` and `shuffled`.',
      ),
    system_prompt: z
      .string()
      .optional()
      .describe('The system prompt. It may name columns in braces, as `prompt` does.'),
    system_prompt_file: text
      .optional()
      .describe('The path of a file that holds the system prompt, in place of `system_prompt`.'),
    system_role: z.boolean().optional().meta({
      description:
        "Set it to false for a model that takes no system role. The system prompt then starts the user's turn.",
      default: true,
    }),
    prompt: z
      .string()
      .optional()
      .describe(
        'The prompt, which must hold `{raw_document}`. Any `{column}` is replaced by that column of the document, once and literally, and other braces stay. Default: a request for three sentences.',
      ),
    prompt_file: text.optional().describe('The path of a file that holds the prompt, in place of `prompt`.'),
    ...samplingShape,
  })
  .meta({ title: 'Chat app' });
export type AppConfig = z.infer<typeof chatSchema>;

/** With every default filled in and every prompt file read. */
interface ChatSettings extends Sampling, ModelChoice {
  system_prompt?: string;
  system_role?: boolean;
  prompt: string;
}

/** An app that is one prompt, sent to a chat endpoint. */
export const chatKind: AppKind = {
  schema: chatSchema,
  load(name, given, at, project) {
    const { file, root, config } = project;
    const settings = file.parse(chatSchema, given, at);
    const read = (key: 'prompt' | 'system_prompt'): string | undefined => {
      const promptFile = settings[`${key}_file`];
      if (promptFile === undefined) return settings[key];
      if (settings[key] !== undefined)
        throw file.error([...at, key], `both "${key}" and "${key}_file" are set`, 'Keep one.');
      return withUnixLines(readText(path.resolve(root, promptFile)));
    };
    const prompt = read('prompt') ?? DEFAULT_PROMPT;
    if (!prompt.includes(PLACEHOLDER)) {
      throw file.error(
        [...at, settings.prompt_file ? 'prompt_file' : 'prompt'],
        `the prompt has no ${PLACEHOLDER}, so the model would never see the document`,
        ADD_PLACEHOLDER,
      );
    }
    const model = resolveModel(settings, 'ranked', at, config, file);
    return chatApp(name, { ...settings, ...model, prompt, system_prompt: read('system_prompt') }, project);
  },
};

/** The app that a run's metadata describes, or why it cannot be made again. */
export function restoreChatApp(meta: AppMeta, project: Project): App | string {
  const { name, endpoint, model, system_prompt, prompt, temperature, max_tokens } = meta;
  const { apps, endpoints } = project.config;
  const configured = Object.hasOwn(apps, name) ? chatSchema.safeParse(apps[name]).data : undefined;
  // An endpoint may have been renamed.
  const reached =
    endpoint === BUILTIN || Object.hasOwn(endpoints, endpoint)
      ? endpoint
      : configured && resolveModel(configured, model, ['apps', name], project.config, project.file).endpoint;
  if (reached === undefined) return `the config no longer has the endpoint "${endpoint}"`;
  // A run holds only hashes of an extra_body's texts, and `system_role` only in its fingerprint, which tells the right one.
  const bodies = Object.values(apps).map((app) => chatSchema.safeParse(app).data?.extra_body);
  const stored = { endpoint: reached, model, system_prompt, prompt, temperature, max_tokens };
  return (
    [undefined, ...bodies]
      .flatMap((extra_body) =>
        [true, false].map((system_role) =>
          chatApp(name, { ...configured, ...stored, extra_body, system_role }, project),
        ),
      )
      .find((app) => app.meta.fingerprint === meta.fingerprint) ??
    'no app of the config has its extra_body any more'
  );
}

function chatApp(name: string, settings: ChatSettings, project: Project): App {
  const { endpoint, model, system_prompt, prompt, temperature, max_tokens, extra_body } = settings;
  // How the model is reached (address, key, limits, the names of fields) is left out, so that mending it neither
  // blocks a resume nor makes two runs look different.
  const stored = { model, system_prompt, prompt, temperature, max_tokens };
  return {
    name,
    meta: {
      name,
      endpoint,
      ...stored,
      extra_body: storableFields(extra_body),
      fingerprint: fingerprint({
        ...stored,
        extra_body,
        ...(settings.system_role === false && { system_role: false }),
      }),
      reported_models: [],
    },
    inputs: placeholdersIn(`${system_prompt ?? ''}\n${prompt}`),
    model: { endpoint, model },
    call: (input) => chatCall(name, settings, input),
    check() {
      if (endpoint !== BUILTIN || (BUILTIN_MODELS as readonly string[]).includes(model)) return;
      throw project.file.error(
        ['apps', name, 'model'],
        `the builtin endpoint has no model "${model}"`,
        `${suggest(model, BUILTIN_MODELS, 'builtin models')} For an LLM, add it under "endpoints".`,
      );
    },
    changedTask: (earlier) =>
      earlier.prompt === prompt && earlier.system_prompt === system_prompt ? undefined : 'the prompts have',
    vary({ name: variant, template, systemPrompt, ...choice }) {
      if (template && !template.text.includes(PLACEHOLDER))
        throw new InputError({
          file: template.file,
          problem: `the prompt has no ${PLACEHOLDER}`,
          remedy: ADD_PLACEHOLDER,
        });
      const changes = withoutUndefined({ ...choice, prompt: template && withUnixLines(template.text) });
      const system = systemPrompt !== undefined && {
        system_prompt: withUnixLines(systemPrompt) || undefined,
      };
      return chatApp(variant, { ...settings, ...changes, ...system }, project);
    },
  };
}

function chatCall(name: string, settings: ChatSettings, { id, text, textOf, seed }: AppInput): Call {
  const { system_prompt, prompt } = settings;
  const messages: Message[] = [{ role: 'user', content: fill(prompt, textOf) }];
  if (system_prompt) messages.unshift({ role: 'system', content: fill(system_prompt, textOf) });
  const sent = settings.system_role === false ? withoutSystemRole(messages) : messages;
  return callTo(settings.endpoint, SUMMARY_KEY, requestOf(settings, `apps.${name}`, id, sent), () =>
    summarize(text, {
      model: settings.model as BuiltinModel,
      instructions: fill(`${system_prompt ?? ''}\n${prompt}`, (column) =>
        column === DOCUMENT_COLUMN ? '' : textOf(column),
      ),
      temperature: settings.temperature,
      maxTokens: settings.max_tokens,
      random: seededRandom(seed),
    }),
  );
}

/** A checkout on Windows must not make it another app. */
function withUnixLines(prompt: string): string {
  return prompt.replaceAll('\r\n', '\n');
}
