import { type Command, Option } from 'commander';
import type { RowsOptions } from '../../commands/rows.js';
import { fileFlags, list, number } from '../flags.js';
import { Output } from '../output.js';

export function rowsCommand(program: Command): void {
  const command = program
    .command('rows')
    .description("list a run's rows, or show one beside the baseline's")
    .argument('[run]', 'the run or file to show', 'latest')
    .option('--where <expression>', 'only rows for which this is true; a bare name is a column of the run')
    .option('--sort <expression>', 'sort by this, ascending, with nulls last')
    .option('--desc', 'sort descending')
    .option('--limit <count>', 'how many rows to show (default: 20)', number)
    .option(
      '--columns <names>',
      'the columns to show, separated by commas (default: the summary, with the columns of --where and --sort, or else the status and total score)',
      list,
    )
    .addOption(
      new Option(
        '--id <id>',
        "show one document: its summary beside the baseline's, with the judge's reasons",
      ).conflicts(['where', 'sort']),
    )
    .option('--baseline <run>', "the run that --id and {BASELINE} read (default: the store's baseline)");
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
