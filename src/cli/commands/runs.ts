import type { Command } from 'commander';
import type { ListOptions } from '../../workspace/history.js';
import { number, pairs } from '../flags.js';
import { Output } from '../output.js';

export function runsCommand(program: Command): void {
  const command = program
    .command('runs')
    .description('list the stored runs, newest first')
    .option('--limit <count>', 'only the latest so many', number)
    .option('--meta <key=value>', 'only runs stored with this; can be repeated', pairs);
  command.action(async (flags: ListOptions) => {
    const output = new Output(command);
    const { listStoredRuns } = await import('../../commands/runs.js');
    const { renderRuns } = await import('../../report/terminal/store.js');
    const list = await listStoredRuns({ ...flags, ...output.workspace });
    output.result(list, (style) => renderRuns(list, style));
  });
}
