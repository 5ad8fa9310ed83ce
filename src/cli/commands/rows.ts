import { type Command, Option } from 'commander';
import type { RowsOptions } from '../../commands/rows.js';
import { fileFlags, list, number } from '../flags.js';
import { Output } from '../output.js';

export function rowsCommand(program: Command): void {
  const command = program
    .command('rows')
    .description("filter and sort a run's rows, or show one beside the baseline's")
    .argument('[run]', '', 'latest')
    .option('--where <expression>', 'only rows for which this is true')
    .option('--sort <expression>', 'ascending, with nulls last')
    .option('--desc', 'sort descending')
    .option('--limit <count>', 'default: 20', number)
    .option('--columns <names>', 'separated by commas', list)
    .addOption(
      new Option('--id <id>', "one document: both summaries, with the judge's reasons").conflicts([
        'where',
        'sort',
      ]),
    )
    .option('--baseline <run>', "for --id and {BASELINE} (default: the store's baseline)");
  fileFlags(command).action(async (run: string, flags: RowsOptions & { id?: string }) => {
    const output = new Output(command);
    const { renderRow, renderRows } = await import('../../report/terminal/explore.js');
    const options = { ...flags, ...output.workspace, run };
    if (flags.id === undefined) {
      const { listRows } = await import('../../commands/rows.js');
      const rows = await listRows(options);
      return output.result(rows, (style) => renderRows(rows, style));
    }
    const { showRow } = await import('../../commands/show-row.js');
    const row = await showRow({ ...options, id: flags.id });
    output.result(row, (style) => renderRow(row, style));
  });
}
