import type { OutputFormat } from './endpoint.js';

/** How to reach one provider's Chat Completions API. Prices and model names go stale, so none is kept here. */
export interface Provider {
  /** Absent where each customer has an address of their own. */
  base_url?: string;
  /** Absent where the server needs no key by default. */
  api_key_env?: string;
  /** The strictest way to ask for JSON that works across the provider's models. */
  format: OutputFormat;
  /** What its users should know, for the reference. */
  help: string;
}

export const PROVIDERS = {
  openai: {
    base_url: 'https://api.openai.com/v1',
    api_key_env: 'OPENAI_API_KEY',
    format: 'json_schema',
    help: 'Some models accept only their default temperature: leave it unset.',
  },
  azure: {
    api_key_env: 'AZURE_OPENAI_API_KEY',
    format: 'json_schema',
    help: "Give your resource's address, `https://RESOURCE.openai.azure.com`, as `--base-url`, and a deployment's name as the model.",
  },
  anthropic: {
    base_url: 'https://api.anthropic.com/v1',
    api_key_env: 'ANTHROPIC_API_KEY',
    format: 'text',
    help: 'Its docs say that `response_format` is ignored, and its newest models are reported to refuse a forced tool. Temperature is at most 1.',
  },
  gemini: {
    base_url: 'https://generativelanguage.googleapis.com/v1beta/openai',
    api_key_env: 'GEMINI_API_KEY',
    format: 'json_schema',
    help: 'Google calls this API a beta.',
  },
  openrouter: {
    base_url: 'https://openrouter.ai/api/v1',
    api_key_env: 'OPENROUTER_API_KEY',
    format: 'json_schema',
    help: 'Whether a schema is taken depends on the model and on who serves it.',
  },
  groq: {
    base_url: 'https://api.groq.com/openai/v1',
    api_key_env: 'GROQ_API_KEY',
    format: 'json_object',
    help: 'Only some of its models take `json_schema`.',
  },
  ollama: {
    base_url: 'http://localhost:11434/v1',
    format: 'json_schema',
    help: 'It cuts input that exceeds its context, and reports no error. Raise `OLLAMA_CONTEXT_LENGTH` on the server.',
  },
  vllm: {
    base_url: 'http://localhost:8000/v1',
    format: 'json_schema',
    help: 'A schema may go unenforced. Scores are validated in any case.',
  },
  llamacpp: {
    base_url: 'http://localhost:8080/v1',
    format: 'json_schema',
    help: 'A schema may go unenforced. Scores are validated in any case.',
  },
  lmstudio: {
    base_url: 'http://localhost:1234/v1',
    format: 'json_schema',
    help: 'It is reported to refuse `json_object`.',
  },
} satisfies Record<string, Provider>;

export const PROVIDER_NAMES = Object.keys(PROVIDERS) as (keyof typeof PROVIDERS)[];

/** The provider whose usual address is on the same server as `url`. */
export function providerAt(url: string): Provider | undefined {
  const { origin } = new URL(url);
  return Object.values<Provider>(PROVIDERS).find(({ base_url }) => base_url?.startsWith(`${origin}/`));
}
