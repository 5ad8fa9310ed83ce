import { request } from 'undici';
import { codeOf, InputError } from '../../base/errors.js';
import type { HookConfig } from '../../config/alerts.js';
import { endpointSchema } from '../../config/endpoint.js';
import type { Environment } from '../../config/env.js';
import { type Access, resolveAccess } from '../../llm/access.js';
import { createDispatcher } from '../../llm/http.js';
import type { Alert } from '../../report/alerts/alert.js';
import { discordMessage, slackMessage, teamsMessage } from '../../report/alerts/bodies.js';
import { isLoopback, DeliveryError, requireEnv } from './channel.js';

const BODIES: Record<HookConfig['type'], (alert: Alert) => object> = {
  slack: slackMessage,
  discord: discordMessage,
  teams: teamsMessage,
  webhook: (alert) => alert,
};

/** Addresses that take only their service's body, whatever `type` says. A Teams workflow may read any JSON, so it is not here. */
const SERVICE_ADDRESSES: [HookConfig['type'], RegExp][] = [
  ['discord', /^(\w+\.)?discord(app)?\.com\/api\/(v\d+\/)?webhooks\/\d+\/[^/]+\/?$/],
  ['teams', /^[\w.-]+\.webhook\.office\.com\//],
];

export function hookBody({ type }: HookConfig, { host, pathname }: URL, alert: Alert): object {
  const [service = type] = SERVICE_ADDRESSES.find(([, address]) => address.test(host + pathname)) ?? [];
  return BODIES[service](alert);
}

/** Resolves the URL, headers and proxy of a webhook, without sending anything. */
export function resolveHook(config: HookConfig, env: Environment): Access & { url: URL } {
  const address = config.url ?? requireEnv(config.url_env!, env).trim();
  const headers = config.type === 'webhook' ? config.headers : undefined;
  const endpoint = endpointSchema.safeParse({ base_url: address, headers });
  if (!endpoint.success) throw new DeliveryError(`${config.url_env} holds no http:// or https:// address`);
  const url = new URL(address);
  const local = isLoopback(url.hostname);
  // A chat service's URL is a credential, and a URL from an environment variable is treated as a secret too.
  const secret =
    config.type !== 'webhook' || config.url_env || url.search || Object.keys(headers ?? {}).length > 0;
  if (secret && url.protocol === 'http:' && !local)
    throw new DeliveryError('credentials are not sent without TLS: use an https:// address');
  try {
    const access = resolveAccess('alert', endpoint.data, env);
    return { ...access, url, proxy: local ? undefined : access.proxy };
  } catch (error) {
    throw error instanceof InputError ? new DeliveryError(error.detail.problem) : error;
  }
}

/** One POST. No redirect is followed, and the answer's body is not read. */
export async function postHook(config: HookConfig, env: Environment, alert: Alert): Promise<void> {
  const { url, headers, proxy } = resolveHook(config, env);
  const dispatcher = createDispatcher(proxy);
  const signal = AbortSignal.timeout(Math.ceil(config.timeout_seconds * 1000));
  // A signal alone does not end an attempt that is still connecting.
  signal.addEventListener('abort', () => void dispatcher.destroy());
  try {
    const response = await request(url, {
      dispatcher,
      signal,
      method: 'POST',
      headers: { 'content-type': 'application/json', 'user-agent': 'sumdrift', ...headers },
      body: JSON.stringify(hookBody(config, url, alert)),
    }).catch((error: unknown) => {
      const code = codeOf(error) ?? 'no answer';
      if (signal.aborted) throw new DeliveryError(`no answer within ${config.timeout_seconds} s`, true);
      throw new DeliveryError(`the connection failed (${code})`, !/CERT|TLS|SSL|VERIFY/.test(code));
    });
    response.body.on('error', () => {}).destroy();
    const status = response.statusCode;
    if (status < 300) return;
    if (status < 400) throw new DeliveryError(`the server redirects (HTTP ${status}), which is not followed`);
    const retryable = status >= 500 || status === 408 || status === 429;
    const seconds = Number(response.headers['retry-after']);
    throw new DeliveryError(
      `the server answered HTTP ${status}`,
      retryable,
      seconds >= 0 ? seconds * 1000 : undefined,
    );
  } finally {
    await dispatcher.destroy();
  }
}
