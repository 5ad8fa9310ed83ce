import { InputError } from '../base/errors.js';
import type { EndpointConfig } from '../config/endpoint.js';
import type { Environment } from '../config/env.js';
import { KeyCommand } from './keys/key-command.js';

/** What the environment adds to an endpoint's settings. */
export interface Access {
  headers: Record<string, string>;
  proxy?: { address: string; variable: string; except: string };
  /** Gives the bearer token of each request. It has not been run yet. */
  keyCommand?: KeyCommand;
  /** Values that must never be shown. The key command adds to them. */
  secrets: string[];
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e]*$/;
const SECRET_HEADER = /auth|key|token|secret|cookie|password/i;
const MANAGED_HEADERS = [
  'connection',
  'content-length',
  'expect',
  'keep-alive',
  'proxy-authorization',
  'transfer-encoding',
  'upgrade',
];

/** Reads the key, the headers and the proxy. No error quotes a value. */
export function resolveAccess(name: string, config: EndpointConfig, env: Environment): Access {
  if (config.api_key_command && config.api_key_env)
    throw new InputError({
      place: `endpoints.${name}`,
      problem: 'both "api_key_env" and "api_key_command" are set',
      remedy: 'Keep one.',
    });
  const access = accessAt(`endpoints.${name}`, config, env);
  if (!config.api_key_command) return access;
  const place = `endpoints.${name}.api_key_command`;
  return { ...access, keyCommand: new KeyCommand(place, config.api_key_command, env, access.secrets) };
}

/** The same for any server. `place` is the key path of its settings. */
export function accessAt(
  place: string,
  config: Pick<EndpointConfig, 'base_url' | 'api_key_env' | 'azure' | 'headers'>,
  env: Environment,
): Access {
  const url = new URL(config.base_url);
  if (url.username || url.password) {
    throw new InputError({
      place: `${place}.base_url`,
      problem: 'the address holds a user name or password',
      remedy: 'Take it out, and set api_key_env, or headers: { "Authorization": "Basic ${VARIABLE}" }.',
    });
  }
  const headers: Record<string, string> = {};
  const secrets = [...url.searchParams].filter(([key]) => key !== 'api-version').map(([, value]) => value);
  const secret = (variable: string, at: string): string => {
    const value = readVariable(variable, at, env);
    secrets.push(value, value.replace(/^(Bearer|Basic) +/i, ''));
    return value;
  };

  if (config.api_key_env) {
    const key = secret(config.api_key_env, `${place}.api_key_env`);
    if (config.azure) headers['api-key'] = key;
    else headers.authorization = `Bearer ${key}`;
  }
  for (const [header, template] of Object.entries(config.headers ?? {})) {
    const at = `${place}.headers.${header}`;
    checkHeader(header, template, at);
    const value = template.replace(/\$\{(\w+)\}/g, (_, variable: string) => secret(variable, at));
    if (SECRET_HEADER.test(header)) secrets.push(value.trim().replace(/^(Bearer|Basic) +/i, ''));
    headers[header.toLowerCase()] = value;
  }

  const proxy = findProxy(url, place, env);
  if (proxy) secrets.push(...proxySecrets(new URL(proxy.address)));
  return { headers, proxy, secrets: [...new Set(secrets)] };
}

function readVariable(variable: string, place: string, env: Environment): string {
  const value = Object.hasOwn(env, variable) ? env[variable]?.trim() : undefined;
  if (!value) {
    throw new InputError({
      place,
      problem: `the environment variable ${variable} is ${value === undefined ? 'not set' : 'empty'}`,
      remedy: `Set ${variable} in the environment, or in a .env file beside the config.`,
    });
  }
  if (!HEADER_VALUE.test(value)) {
    throw new InputError({
      place,
      problem: `the environment variable ${variable} holds a line break or another character that no header can carry`,
      remedy: `Set ${variable} again, as one line of ASCII.`,
    });
  }
  return value;
}

function checkHeader(header: string, value: string, place: string): void {
  const refuse = (problem: string, remedy: string): never => {
    throw new InputError({ place, problem, remedy });
  };
  if (!HEADER_NAME.test(header))
    refuse('this is not the name of a header', 'Use letters, digits and hyphens.');
  if (MANAGED_HEADERS.includes(header.toLowerCase())) refuse('the connection sets this header', 'Remove it.');
  if (!HEADER_VALUE.test(value)) refuse('no header can carry this value', 'Use one line of ASCII.');
}

/** As in curl, the lower-case variable wins. */
function findProxy(url: URL, place: string, env: Environment): Access['proxy'] {
  const secure = url.protocol === 'https:' ? ['https_proxy', 'HTTPS_PROXY'] : [];
  const variable = [...secure, 'http_proxy', 'HTTP_PROXY'].find((candidate) => env[candidate]?.trim());
  if (!variable) return undefined;
  const given = env[variable]?.trim() ?? '';
  const address = given.includes('://') ? given : `http://${given}`;
  if (!/^(https?|socks5?):/i.test(address) || !URL.canParse(address) || !isDecodable(address)) {
    throw new InputError({
      place,
      problem: `the environment variable ${variable} is not the address of a proxy`,
      remedy: 'Set it to an address such as http://proxy.example:3128, or unset it.',
    });
  }
  return { address, variable, except: env.no_proxy || env.NO_PROXY || '' };
}

function proxySecrets({ username, password }: URL): string[] {
  if (!password) return [];
  const plain = decodeURIComponent(password);
  return [plain, Buffer.from(`${decodeURIComponent(username)}:${plain}`).toString('base64')];
}

function isDecodable(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}
