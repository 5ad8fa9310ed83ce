import type { Command } from 'commander';
import type { ShowOptions } from '../../commands/show.js';
import { fileFlags, list } from '../flags.js';
import { Output } from '../output.js';

export function showCommand(program: Command): void {
  const command = program
    .command('show')
    .description("show a run's metadata, and each column's statistics")
    .argument('[run]', 'the run or file to show', 'latest')
    .option(
      '--columns <names>',
      'only these columns, separated by commas; text is measured in words (default: all)',
      list,
    );
  fileFlags(command).action(async (run: string, flags: ShowOptions) => {
    const output = new Output(command);
    const { showRun } = await import('../../commands/show.js');
    const { renderProfile } = await import('../../report/terminal/explore.js');
    const profile = await showRun({ ...flags, ...output.workspace, run });
    output.result(profile, (style) => renderProfile(profile, style));
  });
}
