import type { Command } from 'commander';
import type { ShowOptions } from '../../commands/show.js';
import { fileFlags, list } from '../flags.js';
import { Output } from '../output.js';

export function showCommand(program: Command): void {
  const command = program
    .command('show')
    .description("a run's metadata, and each column's statistics and histogram")
    .argument('[run]', '', 'latest')
    .option('--columns <names>', 'separated by commas (default: all)', list);
  fileFlags(command).action(async (run: string, flags: ShowOptions) => {
    const output = new Output(command);
    const { showRun } = await import('../../commands/show.js');
    const { renderProfile } = await import('../../report/terminal/explore.js');
    const profile = await showRun({ ...flags, ...output.workspace, run });
    output.result(profile, (style) => renderProfile(profile, style));
  });
}
