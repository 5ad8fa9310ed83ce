import type { Command } from 'commander';
import type { TryOptions } from '../../commands/try.js';
import { whileCalling } from '../calling.js';
import { EXIT } from '../exit.js';
import { number, repeated } from '../flags.js';
import { Output } from '../output.js';

export function tryCommand(program: Command): void {
  const command = program
    .command('try')
    .description('run another prompt, model or app, and say whether it is better than the baseline')
    .option('--prompt <file>', "in place of the app's prompt; it must hold {raw_document}")
    .option('--system-prompt <file>', "in place of the app's system prompt; an empty file means none")
    .option('--model <name>', "in place of the app's model; MODEL@ENDPOINT for another endpoint")
    .option('--app <name>', "an app of the config (default: the baseline's, as the config has it now)")
    .option('--limit <count>', 'use only the first so many of the documents that the baseline has', number)
    .option(
      '--baseline <run>',
      "hold it against this stored run, not the store's baseline; can be repeated",
      repeated,
    )
    .option('--name <name>', 'a name for the run (default: try and the time)')
    .option('--max-cost <amount>', 'stop before it costs more; the same command goes on from there', number)
    .option('--seed <number>', 'for the builtin summarizers (default: random)', number);
  command.action(async (flags: TryOptions & { baseline?: string[] }) => {
    const output = new Output(command);
    const { tryVariant } = await import('../../commands/try.js');
    const { renderTry } = await import('../../report/terminal/try.js');
    const options = { ...flags, ...output.workspace, baselines: flags.baseline };
    const result = await whileCalling(output, (calling) => tryVariant({ ...options, ...calling }));
    output.result(result, (style) => renderTry(result, style), EXIT[result.status]);
  });
}
