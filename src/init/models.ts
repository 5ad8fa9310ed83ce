import { InputError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { endpointSchema, type OutputFormat } from '../config/endpoint.js';
import { type Provider, PROVIDER_NAMES, PROVIDERS } from '../config/providers.js';

export interface ModelOptions {
  /** Fills in the base URL, the key's variable and the judge's format, such as `anthropic` or `ollama`. */
  provider?: string;
  /** With a model the project calls a real endpoint; without, the builtin one. */
  model?: string;
  /** Default: `model`. */
  judgeModel?: string;
  /** Default: the provider's, or OpenAI's. */
  baseUrl?: string;
  /** Default: the provider's. Without a provider OPENAI_API_KEY, but none for a server on this machine. */
  apiKeyEnv?: string;
}

/** The parts of a config that call a real endpoint. */
export interface Models {
  endpoints: { main: NewEndpoint };
  app: { endpoint: 'main'; model: string };
  judge: { endpoint: 'main'; model: string; format: OutputFormat | undefined };
}

const LOCAL_HOSTS = ['localhost', '127.0.0.1', '[::1]'];

/** Undefined where the options name no model, and the builtin endpoint stands in. */
export function modelsOf(options: ModelOptions): Models | undefined {
  const provider = providerOf(options);
  const main = endpointOf(options, provider);
  const model = options.model!;
  return (
    main && {
      endpoints: { main },
      app: { endpoint: 'main', model },
      judge: { endpoint: 'main', model: options.judgeModel ?? model, format: provider?.format },
    }
  );
}

interface NewEndpoint {
  base_url: string;
  api_key_env?: string;
  concurrency: 'auto';
}

function providerOf({ provider }: ModelOptions): Provider | undefined {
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
  { model, judgeModel, baseUrl, apiKeyEnv }: ModelOptions,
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
