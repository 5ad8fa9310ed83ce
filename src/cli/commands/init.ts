import type { Command } from 'commander';
import { shownPath } from '../../base/files.js';
import { PROVIDER_NAMES } from '../../config/providers.js';
import { safeLines } from '../../report/terminal/style.js';
import type { Initialized, InitOptions } from '../../commands/init.js';
import { Output } from '../output.js';

export function initCommand(program: Command): void {
  const command = program
    .command('init')
    .description('write a starter project')
    .argument('[folder]', 'where', '.')
    .option('--provider <name>', `with --model, one of: ${PROVIDER_NAMES.join(', ')}`)
    .option('--model <name>', 'call this model, in place of the builtin endpoint')
    .option('--judge-model <name>', 'the model that judges (default: --model)')
    .option('--base-url <url>', "of an OpenAI-compatible endpoint (default: the provider's, or OpenAI's)")
    .option(
      '--api-key-env <name>',
      "the variable with the key (default: the provider's, or OPENAI_API_KEY; none for localhost)",
    )
    .option('--force', 'overwrite the config, the run config and the suite');
  command.action(async (folder: string, flags: InitOptions) => {
    const { initProject } = await import('../../commands/init.js');
    const result = initProject({ ...flags, folder });
    new Output(command).result(result, () => safeLines(describe(result, flags)));
  });
}

function describe({ folder, written, kept, api_key_env: key }: Initialized, { model }: InitOptions): string {
  const where = shownPath(folder);
  return [
    ...written.map((name) => `wrote  ${name}`),
    ...kept.map((name) => `kept   ${name}`),
    '',
    'The sample documents are fictional; point "documents" in sumdrift.json at yours.',
    ...(model ? [] : ['App and judge use the builtin endpoint, which needs no key and is no LLM.']),
    ...(key ? [`Put your key in ${key}, or in a .env file beside the config.`] : []),
    ...(model && !key ? ['No key is sent. If the server wants one, set "api_key_env" on the endpoint.'] : []),
    `Next: ${where === '.' ? '' : `cd ${where} && `}${model ? 'sumdrift doctor && sumdrift run --dry-run' : 'sumdrift run'}`,
    '',
  ].join('\n');
}
