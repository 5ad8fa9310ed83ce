import type { Command } from 'commander';
import type { HistoryOptions } from '../../workspace/history.js';
import { list, number, pairs } from '../flags.js';
import { Output } from '../output.js';

export function historyCommand(program: Command): void {
  const command = program
    .command('history')
    .description('tests and metrics, night by night')
    .option('--limit <count>', 'only the latest so many runs', number)
    .option('--meta <key=value>', 'only runs stored with this; can be repeated', pairs)
    .option('--app <name>', "only this app's runs")
    .option('--columns <names>', 'the columns to follow (default: the scores)', list)
    .option('-v, --verbose', 'show tests that always passed too');
  command.action(async (flags: HistoryOptions & { verbose?: boolean }) => {
    const output = new Output(command);
    const { readHistory } = await import('../../commands/history.js');
    const { renderHistory } = await import('../../report/terminal/history.js');
    const history = await readHistory({ ...flags, ...output.workspace });
    output.result(history, (style) => renderHistory(history, style, flags.verbose));
  });
}
