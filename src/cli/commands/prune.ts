import type { Command } from 'commander';
import type { PruneOptions } from '../../commands/prune.js';
import { number } from '../flags.js';
import { Output } from '../output.js';

export function pruneCommand(program: Command): void {
  const command = program
    .command('prune')
    .description('remove old runs from the store, but never a baseline')
    .option(
      '--older-than <span>',
      'remove runs, verdicts on files and idle journals older than this, such as 30d; the units are s, h, d and w',
    )
    .option(
      '--keep <n>',
      'keep this many of the latest runs in the history, however old, and any other run since the first of them',
      number,
    )
    .option('--dry-run', 'say what would be removed, and remove nothing');
  command.action(async (flags: PruneOptions) => {
    const output = new Output(command);
    const { pruneStore } = await import('../../commands/prune.js');
    const { renderPrune } = await import('../../report/terminal/prune.js');
    const result = await pruneStore({ ...flags, ...output.workspace });
    output.result(result, (style) => renderPrune(result, style));
  });
}
