import type { OutputFormat } from './endpoint.js';

/** How to reach one provider's Chat Completions API. Prices and model names go stale, so none is kept here. */
export interface Provider {
  /** Absent where each customer has an address of their own. */
  base_url?: string;
  /** Absent where the server needs no key by default. */
  api_key_env?: string;
  /** The strictest way to ask for JSON that works across the provider's models. */
  format: OutputFormat;
}

/** docs/providers.md shows this table, and a test holds the two together. */
export const PROVIDERS = {
  openai: { base_url: 'https://api.openai.com/v1', api_key_env: 'OPENAI_API_KEY', format: 'json_schema' },
  azure: { api_key_env: 'AZURE_OPENAI_API_KEY', format: 'json_schema' },
  // It ignores `response_format`, and its newest models refuse a forced tool.
  anthropic: { base_url: 'https://api.anthropic.com/v1', api_key_env: 'ANTHROPIC_API_KEY', format: 'text' },
  gemini: {
    base_url: 'https://generativelanguage.googleapis.com/v1beta/openai',
    api_key_env: 'GEMINI_API_KEY',
    format: 'json_schema',
  },
  openrouter: {
    base_url: 'https://openrouter.ai/api/v1',
    api_key_env: 'OPENROUTER_API_KEY',
    format: 'json_schema',
  },
  // Only a few of its models take a schema.
  groq: { base_url: 'https://api.groq.com/openai/v1', api_key_env: 'GROQ_API_KEY', format: 'json_object' },
  ollama: { base_url: 'http://localhost:11434/v1', format: 'json_schema' },
  vllm: { base_url: 'http://localhost:8000/v1', format: 'json_schema' },
  llamacpp: { base_url: 'http://localhost:8080/v1', format: 'json_schema' },
  lmstudio: { base_url: 'http://localhost:1234/v1', format: 'json_schema' },
} satisfies Record<string, Provider>;

export const PROVIDER_NAMES = Object.keys(PROVIDERS) as (keyof typeof PROVIDERS)[];

/** The provider whose usual address is on the same server as `url`. */
export function providerAt(url: string): Provider | undefined {
  const { origin } = new URL(url);
  return Object.values<Provider>(PROVIDERS).find(({ base_url }) => base_url?.startsWith(`${origin}/`));
}
