import type { Command } from 'commander';
import type { CreateProjectOptions } from '../../commands/init.js';
import { PROVIDER_NAMES } from '../../config/providers.js';
import { formatFlags } from '../flags.js';
import { Output } from '../output.js';

export function initCommand(program: Command): void {
  const command = program
    .command('init')
    .description('write a project for your documents and app, or a sample one')
    .argument('[folder]', 'where', '.')
    .option('--force', 'overwrite the config, the run config and the suite')
    .optionsGroup('Your documents:')
    .option('--documents <path>', 'a table, or a folder of files (default: sample documents)')
    .option('--text-column <name>', 'the column with the text to summarize (default: the evident one)')
    .option('--id-column <name>', 'the column that identifies a document (default: the evident one, if any)');
  formatFlags(command)
    .optionsGroup('Your app, if it is code:')
    .option('--command <line>', 'a program that reads a document from stdin and prints its summary')
    .option('--url <url>', 'a route that takes a document as JSON and replies with its summary')
    .option('--request-field <path>', 'where the request has the document (default: text and raw_document)')
    .option(
      '--reply-field <path>',
      'where the reply has the summary (default: a usual field, such as summary)',
    )
    .optionsGroup('Models:')
    .option('--provider <name>', `with --model, one of: ${PROVIDER_NAMES.join(', ')}`)
    .option(
      '--model <name>',
      'call this model, in place of the builtin endpoint; with --command or --url, as the judge',
    )
    .option('--judge-model <name>', 'the model that judges (default: --model)')
    .option('--base-url <url>', "of an OpenAI-compatible endpoint (default: the provider's, or OpenAI's)")
    .option(
      '--api-key-env <name>',
      "the variable with the key (default: the provider's, or OPENAI_API_KEY; none for localhost)",
    );
  command.action(async (folder: string, flags: CreateProjectOptions) => {
    const { createProject } = await import('../../commands/init.js');
    const { renderInitialized } = await import('../initialized.js');
    const result = await createProject({ ...flags, folder });
    new Output(command).result(result, (style) =>
      renderInitialized(result, flags.judgeModel ?? flags.model, style),
    );
  });
}
