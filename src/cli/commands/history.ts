import type { Command } from 'commander';
import type { HistoryOptions } from '../../workspace/history.js';
import { list, number, pairs } from '../flags.js';
import { Output } from '../output.js';

export function historyCommand(program: Command): void {
  const command = program
    .command('history')
    .description('show tests and metrics, run by run')
    .option(
      '--limit <count>',
      'only this many of the latest runs (default: all, of which the terminal draws as many as fit)',
      number,
    )
    .option('--meta <key=value>', 'only runs stored with this label; can be repeated', pairs)
    .option('--app <name>', "only this app's runs")
    .option('--columns <names>', 'the columns to follow, separated by commas (default: the scores)', list)
    .option('-v, --verbose', 'show tests that always passed too');
  command.action(async (flags: HistoryOptions & { verbose?: boolean }) => {
    const output = new Output(command);
    const { readHistory } = await import('../../commands/history.js');
    const { renderHistory } = await import('../../report/terminal/history.js');
    const history = await readHistory({ ...flags, ...output.workspace });
    output.result(history, (style) => renderHistory(history, style, flags.verbose));
  });
}
