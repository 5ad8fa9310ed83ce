import type { Command } from 'commander';
import type { ImportOptions } from '../../commands/import.js';
import { directionFlags, fileFlags, pairs } from '../flags.js';
import { Output } from '../output.js';

export function importCommand(program: Command): void {
  const command = program
    .command('import')
    .description('bring a table into the store as a run')
    .argument('<file>', 'Parquet, CSV, TSV, JSON, JSON Lines, Arrow or xlsx')
    .option('--name <name>', "a name for the run (default: the file's)")
    .option('--meta <key=value>', 'store this with the run; can be repeated', pairs);
  fileFlags(directionFlags(command)).action(async (file: string, flags: ImportOptions) => {
    const output = new Output(command);
    const { importRun } = await import('../../commands/import.js');
    const { renderStored } = await import('../../report/terminal/store.js');
    const run = await importRun({ ...flags, ...output.workspace, file });
    output.result(run, (style) => renderStored(run, style));
  });
}
