import { nearest } from '../base/suggest.js';
import { providerAt } from '../config/providers.js';
import type { ChatRequest } from '../llm/chat.js';
import { type Finding, fix } from './finding.js';
import { listModels } from './model-list.js';
import { type Failure, type Server, tryRequest } from './trial.js';

const MODELS_SHOWN = 8;

/** The cause of a failed call to a model, and the line of config that fixes it. */
export async function diagnose(server: Server, request: ChatRequest, failure: Failure): Promise<Finding> {
  const { symptom, problem: message, remedy } = failure;
  const { config } = server;
  const at = `endpoints.${server.name}`;
  const failed = { status: 'failed', message, remedy } as const;
  switch (symptom) {
    case 'key': {
      if (config.api_key_command)
        return {
          ...failed,
          check: 'key',
          fix: fix(at, 'api_key_command', ['<a program that prints a valid key>']),
        };
      const variable = config.api_key_env ?? providerAt(config.base_url)?.api_key_env ?? '<VARIABLE>';
      return {
        ...failed,
        check: 'key',
        remedy: config.api_key_env
          ? `Put a key that may use ${request.model} in ${variable}, in the environment or in .env, or name the variable that has one.`
          : remedy,
        fix: fix(at, 'api_key_env', variable),
      };
    }
    case 'unreachable':
      return {
        ...failed,
        check: 'server',
        message: `the server at ${shown(config.base_url)} is down, or cannot be reached (${message})`,
        remedy:
          'Start it, or correct its address. If HTTPS_PROXY or HTTP_PROXY is set, check that and NO_PROXY too.',
        fix: fix(at, 'base_url', '<the address of a running server>'),
      };
    case 'busy':
      return {
        check: 'reply',
        status: 'inconclusive',
        message,
        remedy: 'The server limits the rate. Try again later.',
      };
    case 'settings':
      return { ...failed, check: 'settings' };
    case 'stop':
      return { ...failed, check: 'reply' };
    case 'timeout':
      return {
        ...failed,
        check: 'server',
        remedy: 'Check that the server is up. If it is only slow, as while it loads a model, wait longer.',
        fix: fix(at, 'timeout_seconds', Math.min(86_400, Math.ceil(config.timeout_seconds * 5))),
      };
  }

  // A wrong path shows as a 404, a redirect, a web page or, on LM Studio, a 200 that holds an error.
  const url = await workingUrl(server, request);
  if (url)
    return {
      check: 'url',
      status: 'failed',
      message: `the API is not at ${shown(config.base_url)}, but under ${new URL(url).pathname} on that server`,
      fix: fix(at, 'base_url', shown(url)),
    };
  const ids = (await listModels(server)).map(({ id }) => id);
  if (symptom === 'not_found' || (symptom === 'rejected' && ids.length > 0 && !ids.includes(request.model)))
    return wrongModel(request, failure, ids);
  if (symptom === 'redirect')
    return { ...failed, check: 'url', fix: fix(at, 'base_url', '<the new address>') };
  if (symptom === 'rejected')
    return { ...failed, check: 'reply', remedy: `Check the settings under ${request.origin}.` };
  return {
    check: 'server',
    status: 'failed',
    message: `the server is down, or is no OpenAI-compatible API (${message})`,
    remedy: "Look at the server's log or status page.",
    fix: fix(at, 'base_url', '<the address of a running server>'),
  };
}

function wrongModel({ origin, model }: ChatRequest, { problem, remedy }: Failure, ids: string[]): Finding {
  const others = ids.filter((id) => id !== model);
  const guess = nearest(model, others) ?? (others.length === 1 ? others[0] : undefined);
  const listed = `${others.slice(0, MODELS_SHOWN).join(', ')}${others.length > MODELS_SHOWN ? ' and more' : ''}`;
  return {
    check: 'model',
    status: 'failed',
    message: problem,
    remedy: others.length > 0 ? `The server lists ${listed}.` : remedy,
    fix: fix(origin, 'model', guess ?? '<a model of this endpoint>'),
  };
}

/** Another base URL at which the API answers. Only paths on the same server are tried, so the key goes nowhere else. */
async function workingUrl(server: Server, request: ChatRequest): Promise<string | undefined> {
  const { config } = server;
  if (config.azure || (await listModels(server)).length > 0) return undefined;
  const url = new URL(config.base_url);
  const given = url.pathname.replace(/\/(chat\/completions\/?)?$/, '');
  const usual = providerAt(config.base_url)?.base_url;
  const paths = [
    usual && new URL(usual).pathname,
    !given.endsWith('/v1') && `${given}/v1`,
    '/v1',
    '/openai/v1',
    '/api/v1',
  ];
  const tried: { base_url: string; refusesKey: boolean }[] = [];
  for (const path of new Set(paths)) {
    if (!path || path === given) continue;
    url.pathname = path;
    const other = { ...server, config: { ...config, base_url: url.href } };
    if ((await listModels(other)).length > 0) return url.href;
    const trial = await tryRequest(other, request);
    if ('reply' in trial) return url.href;
    tried.push({ base_url: url.href, refusesKey: trial.symptom === 'key' });
  }
  // The key may be wrong too. A path that alone asks for one is the API's.
  const guarded = tried.filter(({ refusesKey }) => refusesKey);
  return guarded.length === 1 ? guarded[0]!.base_url : undefined;
}

/** A query may hold a secret. */
function shown(url: string): string {
  const { origin, pathname, search } = new URL(url);
  return `${origin}${pathname}${search && '?<the same query>'}`;
}
