import { type Fields, isRecord } from '../base/json.js';
import type { EndpointConfig } from '../config/endpoint.js';
import type { ChatRequest, Message } from './chat.js';

const OPENAI_HOSTS = /(^|\.)(api\.openai\.com|openai\.azure\.com|cognitiveservices\.azure\.com)$/;

/** The body of a Chat Completions request, exactly as it is sent. It holds only what the user set. */
export function requestBody(request: ChatRequest, config: EndpointConfig): Record<string, unknown> {
  const model = (!request.embed && hasV1Path(config) && config.azure?.deployment) || request.model;
  if (request.embed)
    return {
      model,
      input: request.messages.map(({ content }) => content),
      ...request.extra_body,
    };
  const body: Fields = { model, messages: request.messages };
  if (request.temperature !== undefined) body.temperature = request.temperature;
  // Servers refuse a request that has the cap under both names.
  if (request.max_tokens !== undefined && extraCap(request) === undefined)
    body[tokenCapField(request, config)] = request.max_tokens;
  return { ...body, ...formatFields(request.output, config), ...request.extra_body };
}

function extraCap({ extra_body: extra }: ChatRequest): number | undefined {
  return [extra?.max_completion_tokens, extra?.max_tokens].find((cap) => typeof cap === 'number');
}

/** The cap on the reply that is sent, if any is. */
export function tokenCap(request: ChatRequest): number | undefined {
  return extraCap(request) ?? request.max_tokens;
}

/** For a model that takes no system role: the system message becomes the start of the user's turn. */
export function withoutSystemRole(messages: Message[]): Message[] {
  const [first, second, ...rest] = messages;
  if (first?.role !== 'system' || second?.role !== 'user') return messages;
  return [{ role: 'user', content: `${first.content}\n\n${second.content}` }, ...rest];
}

/** OpenAI's reasoning models refuse `max_tokens`; Mistral and Ollama know nothing else. */
function tokenCapField(request: ChatRequest, config: EndpointConfig): string {
  if (request.max_tokens_field) return request.max_tokens_field;
  const openai = config.azure !== undefined || OPENAI_HOSTS.test(new URL(config.base_url).hostname);
  return openai ? 'max_completion_tokens' : 'max_tokens';
}

function formatFields(output: ChatRequest['output'], config: EndpointConfig): Fields {
  if (!output || output.format === 'text') return {};
  if (output.format === 'json_object') return { response_format: { type: 'json_object' } };
  const { name } = output;
  const schema = config.azure ? withoutBounds(output.schema) : output.schema;
  if (output.format === 'json_schema') {
    return { response_format: { type: 'json_schema', json_schema: { name, strict: true, schema } } };
  }
  return {
    tools: [{ type: 'function', function: { name, parameters: schema } }],
    tool_choice: { type: 'function', function: { name } },
  };
}

/** Azure refuses these keywords. A property of the same name is a schema, not a number, and stays. */
function withoutBounds(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(withoutBounds);
  if (!isRecord(schema)) return schema;
  const kept = Object.entries(schema).filter(
    ([key, value]) => !((key === 'minimum' || key === 'maximum') && typeof value === 'number'),
  );
  return Object.fromEntries(kept.map(([key, value]) => [key, withoutBounds(value)]));
}

export type Route = Pick<ChatRequest, 'model' | 'embed'>;

function hasV1Path({ base_url }: EndpointConfig): boolean {
  return /\/openai\/v1(\/chat\/completions)?\/?$/.test(new URL(base_url).pathname);
}

/** Azure's dated API versions have a path for each deployment. Its `/openai/v1` is like any other server. */
export function isDatedAzure(config: EndpointConfig): boolean {
  return config.azure !== undefined && !hasV1Path(config);
}

/** The deployment that takes every chat request of an endpoint, if one does, and the setting that names it. */
export function fixedDeployment(config: EndpointConfig): { deployment: string; key: string } | undefined {
  if (config.azure?.deployment) return { deployment: config.azure.deployment, key: 'azure.deployment' };
  const inPath = /\/openai\/deployments\/([^/]+)/.exec(new URL(config.base_url).pathname)?.[1];
  return inPath && !config.azure ? { deployment: inPath, key: 'base_url' } : undefined;
}

/** Where a model's requests go. The query of `base_url` is kept, and may hold a secret. */
export function completionsUrl({ model, embed }: Route, config: EndpointConfig): URL {
  const url = new URL(config.base_url);
  let path = url.pathname.replace(/\/(chat\/completions\/?)?$/, '');
  if (config.azure && isDatedAzure(config)) {
    const deployment = encodeURIComponent(embed ? model : (config.azure.deployment ?? model));
    path = `${path.replace(/\/openai(\/deployments\/[^/]+)?$/, '')}/openai/deployments/${deployment}`;
    url.searchParams.set('api-version', config.azure.api_version);
  } else if (config.azure?.api_version === 'preview') url.searchParams.set('api-version', 'preview');
  url.pathname = `${path}/${embed ? 'embeddings' : 'chat/completions'}`;
  url.username = url.password = url.hash = '';
  return url;
}

/** The address for showing: no password, and no value of the query but the API version. */
export function requestUrl(request: Route, config: EndpointConfig): string {
  const url = completionsUrl(request, config);
  for (const key of new Set(url.searchParams.keys())) {
    if (key !== 'api-version') url.searchParams.set(key, '***');
  }
  return url.href;
}

/** A rough count with no tokenizer: four bytes of UTF-8 a token, which also suits scripts other than Latin. */
export function estimateTokens(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / 4);
}
