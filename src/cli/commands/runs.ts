import type { Command } from 'commander';
import type { ListOptions } from '../../workspace/history.js';
import { number, pairs } from '../flags.js';
import { Output } from '../output.js';

export function runsCommand(program: Command): void {
  const command = program
    .command('runs')
    .description('list the stored runs, newest first')
    .option('--limit <count>', 'only this many of the latest runs (default: all)', number)
    .option('--meta <key=value>', 'only runs stored with this label; can be repeated', pairs);
  command.action(async (flags: ListOptions) => {
    const output = new Output(command);
    const { listStoredRuns } = await import('../../commands/runs.js');
    const { renderRuns } = await import('../../report/terminal/store.js');
    const list = await listStoredRuns({ ...flags, ...output.workspace });
    output.result(list, (style) => renderRuns(list, style));
  });
}
