import { StoppedError } from '../base/errors.js';
import type { EndpointConfig } from '../config/endpoint.js';
import type { ChatRequest } from './chat.js';
import { NO_SYSTEM_ROLE } from './errors/wordings.js';
import type { FatalCause } from './faults.js';
import { requestUrl } from './request.js';

export type StopCause = FatalCause | 'long_wait' | 'unreachable' | 'down' | 'all_rejected';

interface StopContext {
  name: string;
  config: EndpointConfig;
  request: ChatRequest;
  /** The variable that names a proxy, if one is set. */
  proxyVariable: string | undefined;
}

/** Why no further call can succeed, and which setting to change. */
export function stopError(cause: StopCause, reason: string, context: StopContext): StoppedError {
  const [problem, remedy] = explain(cause, reason, context);
  return new StoppedError(`endpoint ${context.name} ${problem} (${reason})`, remedy);
}

function explain(cause: StopCause, reason: string, context: StopContext): [problem: string, remedy: string] {
  const { name, config, request, proxyVariable } = context;
  const { origin, model } = request;
  const endpoint = `endpoints.${name}`;
  const url = requestUrl(request, config);
  const key = config.api_key_command
    ? `the key that ${endpoint}.api_key_command prints`
    : config.api_key_env
      ? `the key in ${config.api_key_env} (${endpoint}.api_key_env)`
      : `${endpoint}.api_key_env, which names no key`;
  const proxy = proxyVariable ? ` A proxy is set: check ${proxyVariable} and NO_PROXY too.` : '';
  switch (cause) {
    case 'key':
      return [
        (config.api_key_env ?? config.api_key_command) ? 'did not accept the key' : 'wants a key',
        `Check ${key}.`,
      ];
    case 'permission':
      return ['denied access', `Check ${key}, and that it may use ${model} (${origin}.model).${proxy}`];
    case 'not_found': {
      const azure = config.azure ? `, ${endpoint}.azure` : '';
      const hint = config.azure ? '' : ', which for most servers ends in /v1';
      return [
        `has no model ${model} at ${url}`,
        `Check ${origin}.model${azure} and ${endpoint}.base_url${hint}.`,
      ];
    }
    case 'quota':
      return [
        'says that the budget, quota or credit is used up',
        `Add credit or raise the limit of the account, or change ${key}.`,
      ];
    case 'parameter':
      return [`does not accept a parameter of ${origin}`, parameterRemedy(reason, request)];
    case 'redirect':
      return ['redirects the request', `If you trust the new address, put it in ${endpoint}.base_url.`];
    case 'proxy':
      return [
        'is behind a proxy that wants a password',
        `Put user:password@ in ${proxyVariable ?? 'HTTP_PROXY'}.`,
      ];
    case 'long_wait':
      return [
        `asks for a wait of more than ${config.max_wait_seconds} s`,
        `Try later, raise ${endpoint}.max_wait_seconds, or lower its requests_per_minute or tokens_per_minute.`,
      ];
    case 'unreachable':
      return [
        `cannot be reached at ${url}`,
        `Check that the server is up, and ${endpoint}.base_url.${proxy}`,
      ];
    case 'down':
      return [
        `stays down: every call for ${origin} fails`,
        `Check the server at ${url} (${endpoint}.base_url). If it is only slow, raise ${endpoint}.timeout_seconds.${proxy}`,
      ];
    case 'all_rejected':
      return [
        `rejects every call for ${origin}`,
        `Check ${origin}.model${request.output ? `, ${origin}.format` : ''} and the other settings under ${origin}.`,
      ];
  }
}

/** Names the setting that the server's message mentions, where it is one that was sent. */
function parameterRemedy(
  reason: string,
  { origin, temperature, max_tokens, extra_body }: ChatRequest,
): string {
  if (NO_SYSTEM_ROLE.test(reason))
    return `Set ${origin}.system_role to false, which puts the system prompt at the start of the user's turn.`;
  const extra = Object.keys(extra_body ?? {}).find((key) => reason.includes(key));
  if (extra) return `Change or remove ${origin}.extra_body.${extra}.`;
  if (temperature !== undefined && reason.includes('temperature'))
    return `Change or remove ${origin}.temperature.`;
  if (max_tokens !== undefined && /max_(completion_)?tokens/.test(reason)) {
    return `Set ${origin}.max_tokens_field to the name that the server wants, or change ${origin}.max_tokens.`;
  }
  return `Change or remove it: see temperature, max_tokens, max_tokens_field and extra_body under ${origin}.`;
}
