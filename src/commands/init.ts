import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import type { AppConfig } from '../apps/chat.js';
import { InputError } from '../base/errors.js';
import { shownPath, writeAtomic } from '../base/files.js';
import { shippedFile } from '../base/package.js';
import { suggest } from '../base/suggest.js';
import { endpointSchema } from '../config/endpoint.js';
import { CONFIG_FILE } from '../config/project.js';
import { type Provider, PROVIDER_NAMES, PROVIDERS } from '../config/providers.js';
import { RUN_CONFIG_FILE } from '../config/run-config.js';
import { SUITE_FILE } from '../config/suite-file.js';
import { boolean, checkOptions, text } from './options.js';

const schema = z.object({
  /** Default: the working folder. */
  folder: text.optional(),
  /** Fills in the base URL, the key's variable and the judge's format, such as `anthropic` or `ollama`. */
  provider: text.optional(),
  /** With a model the project calls a real endpoint; without, the builtin one. */
  model: text.optional(),
  /** Default: `model`. */
  judgeModel: text.optional(),
  /** Default: the provider's, or OpenAI's. */
  baseUrl: text.optional(),
  /** Default: the provider's. Without a provider OPENAI_API_KEY, but none for a server on this machine. */
  apiKeyEnv: text.optional(),
  /** Overwrite files that exist. */
  force: boolean.optional(),
});
export type InitOptions = z.infer<typeof schema>;

export interface Initialized {
  folder: string;
  written: string[];
  /** Files that were there already, and are used as they are. */
  kept: string[];
  api_key_env: string | null;
}

const DOCUMENTS = 'fixtures/documents.jsonl';
const LOCAL_HOSTS = ['localhost', '127.0.0.1', '[::1]'];

/** Writes a project that runs as it is. */
export function initProject(options: InitOptions = {}): Initialized {
  checkOptions(schema, options);
  const folder = path.resolve(options.folder ?? '.');
  const exists = (name: string): boolean => fs.existsSync(path.join(folder, name));
  if (exists(CONFIG_FILE) && !options.force) {
    throw new InputError({
      file: shownPath(path.join(folder, CONFIG_FILE)),
      problem: 'there is a project here already',
      remedy: 'Choose another folder, or overwrite it with --force.',
    });
  }
  const provider = providerOf(options);
  const endpoint = endpointOf(options, provider);
  const shipped = (name: string): string => fs.readFileSync(shippedFile(name), 'utf8');
  const files = {
    [CONFIG_FILE]: endpoint
      ? remoteConfig(shipped(CONFIG_FILE), endpoint, options, provider)
      : shipped(CONFIG_FILE),
    [RUN_CONFIG_FILE]: shipped(RUN_CONFIG_FILE),
    [SUITE_FILE]: shipped(SUITE_FILE),
    [DOCUMENTS]: shipped(DOCUMENTS),
    '.gitignore': '.sumdrift/\n.env\n',
  };
  const result: Initialized = { folder, written: [], kept: [], api_key_env: endpoint?.api_key_env ?? null };
  for (const [name, content] of Object.entries(files)) {
    // Even --force spares the user's documents and ignore rules.
    const keep = exists(name) && (!options.force || name === DOCUMENTS || name === '.gitignore');
    if (!keep) writeAtomic(path.join(folder, name), content);
    (keep ? result.kept : result.written).push(name);
  }
  return result;
}

interface NewEndpoint {
  base_url: string;
  api_key_env?: string;
  concurrency: 'auto';
}

function providerOf({ provider }: InitOptions): Provider | undefined {
  if (provider === undefined) return undefined;
  const name = PROVIDER_NAMES.find((known) => known === provider.toLowerCase());
  if (name) return PROVIDERS[name];
  throw new InputError({
    place: '--provider',
    problem: `there is no provider "${provider}"`,
    remedy: `${suggest(provider, PROVIDER_NAMES, 'providers')} For any other, give --base-url and --api-key-env.`,
  });
}

/** Each Azure resource has its own address. Its v1 API needs no API version, and takes a deployment's name as the model. */
function azureUrl(given: string | undefined): string {
  if (given === undefined)
    throw new InputError({
      place: '--base-url',
      problem: 'Azure needs the address of your resource',
      remedy:
        'Add --base-url https://RESOURCE.openai.azure.com, and give the name of a deployment as --model.',
    });
  return given.replace(/^(https?:\/\/[^/?#]+)(\/openai)?\/?$/, '$1/openai/v1');
}

function endpointOf(
  { model, judgeModel, baseUrl, apiKeyEnv }: InitOptions,
  provider: Provider | undefined,
): NewEndpoint | undefined {
  if (!model) {
    if ((provider ?? judgeModel ?? baseUrl ?? apiKeyEnv ?? model) === undefined) return undefined;
    throw new InputError({
      place: '--model',
      problem: 'an endpoint needs a model',
      remedy: 'Add --model NAME.',
    });
  }
  const base_url =
    provider === PROVIDERS.azure
      ? azureUrl(baseUrl)
      : (baseUrl ?? provider?.base_url ?? PROVIDERS.openai.base_url);
  const local = URL.canParse(base_url) && LOCAL_HOSTS.includes(new URL(base_url).hostname);
  const usualKey = provider ? provider.api_key_env : local ? undefined : PROVIDERS.openai.api_key_env;
  const endpoint: NewEndpoint = {
    base_url,
    api_key_env: apiKeyEnv ?? usualKey,
    concurrency: 'auto',
  };
  const [issue] = endpointSchema.safeParse(endpoint).error?.issues ?? [];
  if (issue)
    throw new InputError({
      place: `--${String(issue.path[0]).replaceAll('_', '-')}`,
      problem: issue.message,
      remedy: 'Correct the value.',
    });
  return endpoint;
}

function remoteConfig(
  shipped: string,
  endpoint: NewEndpoint,
  { model, judgeModel = model }: InitOptions,
  provider: Provider | undefined,
): string {
  const { documents, apps, ...rest } = JSON.parse(shipped) as {
    documents: string;
    apps: Record<string, AppConfig>;
  };
  // Some models accept only their default temperature, so none is set.
  const remoteApps = Object.entries(apps).map(
    ([name, app]) => [name, { ...app, endpoint: 'main', model, temperature: undefined }] as const,
  );
  const config = {
    documents,
    endpoints: { main: endpoint },
    apps: Object.fromEntries(remoteApps),
    ...rest,
    judge: { endpoint: 'main', model: judgeModel, format: provider?.format },
  };
  return `${JSON.stringify(config, null, 2)}\n`;
}
