import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { estimateRun } from '../../src/commands/dry-run.js';
import { type InitOptions, initProject } from '../../src/commands/init.js';
import { PROVIDER_NAMES } from '../../src/config/providers.js';
import { ROOT } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

function init(options: InitOptions) {
  const folder = scratch();
  initProject({ folder, model: 'small', ...options });
  return { folder, ...JSON.parse(fs.readFileSync(path.join(folder, 'sumdrift.json'), 'utf8')) };
}

test.each(PROVIDER_NAMES)('--provider %s writes what the reference lists', async (provider) => {
  const row = fs
    .readFileSync(path.join(ROOT, 'docs/reference/tables.md'), 'utf8')
    .split('\n')
    .find((line) => line.startsWith(`| \`${provider}\``))!;
  const [, , listed, key, format] = row.split('|').map((cell) => /`(.+)`/.exec(cell)?.[1]);
  const baseUrl = provider === 'azure' ? 'https://RESOURCE.openai.azure.com/' : undefined;
  const url = listed ?? `${baseUrl}openai/v1`;
  const { folder, endpoints, judge } = init({ provider, baseUrl });
  expect(endpoints.main).toEqual({ base_url: url, api_key_env: key, concurrency: 'auto' });
  expect(judge).toEqual({ endpoint: 'main', model: 'small', format });
  // A dry run calls nothing.
  const { first_request } = await estimateRun({ cwd: folder, limit: 1, test: false });
  expect(first_request?.url).toBe(`${url.toLowerCase()}/chat/completions`);
});

test("flags override a provider's row, and a server without a key gets none on any host", () => {
  const baseUrl = 'http://gpu.invalid:8000/v1';
  expect(init({ provider: 'vllm', baseUrl }).endpoints.main).toEqual({
    base_url: baseUrl,
    concurrency: 'auto',
  });
  expect(init({ provider: 'Groq', apiKeyEnv: 'MINE' }).endpoints.main.api_key_env).toBe('MINE');
  expect(init({}).endpoints.main).toMatchObject({ api_key_env: 'OPENAI_API_KEY', concurrency: 'auto' });
});

test.each([
  [{ provider: 'antropic', model: 'm' }, /--provider.*\n.*anthropic/],
  [{ provider: 'constructor', model: 'm' }, /no provider "constructor"/],
  [{ provider: 'ollama' }, /--model/],
  [{ provider: 'azure', model: 'm' }, /--base-url: Azure needs/],
])('%j is refused, and nothing is written', (options, message) => {
  const folder = scratch();
  expect(() => initProject({ folder, ...options })).toThrow(message);
  expect(fs.readdirSync(folder)).toEqual([]);
});
