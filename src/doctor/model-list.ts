// What a server tells of its models for free. No server has to, so every fault here gives "unknown".
import { request } from 'undici';
import { type Fields, fieldsOf, listOf, textOf } from '../base/json.js';
import { resolveAccess } from '../llm/access.js';
import { createDispatcher, readWhole } from '../llm/http.js';
import { completionsUrl } from '../llm/request.js';
import { createRedactor } from '../llm/secrets.js';
import type { Server } from './trial.js';

const TIMEOUT_MS = 5000;

export interface ListedModel {
  id: string;
  /** In tokens. */
  context: number | undefined;
}

/** The names of the context length in `GET /models`: vLLM's, OpenRouter's, Groq's, Mistral's and llama.cpp's. */
function listedContext(model: Fields): unknown {
  const { max_model_len, context_length, context_window, max_context_length, meta } = model;
  return max_model_len ?? context_length ?? context_window ?? max_context_length ?? fieldsOf(meta).n_ctx;
}

/** Local servers tell the context that a model was loaded with on routes of their own: llama.cpp, Ollama and LM Studio. */
const LOADED_CONTEXT: Record<string, (body: Fields, model: string) => unknown> = {
  '../props': (body) => fieldsOf(body.default_generation_settings).n_ctx,
  '../api/ps': (body, model) =>
    listOf(body.models)
      .map(fieldsOf)
      .find(({ name }) => name === model || name === `${model}:latest`)?.context_length,
  '../api/v0/models': (body, model) =>
    listOf(body.data)
      .map(fieldsOf)
      .find(({ id }) => id === model)?.loaded_context_length,
};

/** Empty where the server lists none. */
export async function listModels(server: Server): Promise<ListedModel[]> {
  const { body, redact } = await get(server, 'models');
  return listOf(Array.isArray(body) ? body : fieldsOf(body).data)
    .map(fieldsOf)
    .map((model) => ({ id: redact(textOf(model.id)), context: tokens(listedContext(model)) }))
    .filter(({ id }) => id !== '');
}

/** The model's context in tokens, if the server tells it. */
export async function contextOf(
  server: Server,
  model: string,
  isHosted: boolean,
): Promise<number | undefined> {
  const models = await listModels(server);
  let context = models.find(({ id }) => id === model)?.context;
  for (const [route, read] of isHosted || models.length === 0 ? [] : Object.entries(LOADED_CONTEXT))
    context ??= tokens(read(fieldsOf((await get(server, route)).body), model));
  return context;
}

function tokens(value: unknown): number | undefined {
  return typeof value === 'number' && value > 0 ? value : undefined;
}

/** `route` is relative to the base URL. No redirect is followed. */
async function get(
  { name, config, env, signal }: Server,
  route: string,
): Promise<{ body: unknown; redact: (text: string) => string }> {
  const { headers, proxy, secrets, keyCommand } = resolveAccess(name, config, env);
  const redact = (text: string): string => createRedactor(secrets).reply(text);
  const chat = completionsUrl({ model: '' }, config);
  const dispatcher = createDispatcher(proxy);
  try {
    const { statusCode, body } = await request(new URL(`../${route}${chat.search}`, chat), {
      dispatcher,
      headers: keyCommand ? { ...headers, authorization: `Bearer ${await keyCommand.key()}` } : headers,
      signal: AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), ...(signal ? [signal] : [])]),
    });
    const whole = await readWhole(body, statusCode, {});
    return {
      body: statusCode === 200 && whole.kind === 'response' ? JSON.parse(whole.text) : undefined,
      redact,
    };
  } catch {
    signal?.throwIfAborted();
    return { body: undefined, redact };
  } finally {
    keyCommand?.close();
    await dispatcher.destroy();
  }
}
