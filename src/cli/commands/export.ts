import type { Command } from 'commander';
import { plural } from '../../base/format.js';
import type { ExportOptions } from '../../commands/export.js';
import { safe } from '../../report/terminal/style.js';
import { fileFlags } from '../flags.js';
import { Output } from '../output.js';

export function exportCommand(program: Command): void {
  const command = program
    .command('export')
    .description('write a run to a file')
    .argument('<run>', 'the run to write')
    .requiredOption(
      '-o, --output <file>',
      'the file to write, ending in .parquet, .csv, .tsv, .json, .jsonl or .arrow',
    );
  fileFlags(command).action(async (run: string, flags: ExportOptions) => {
    const output = new Output(command);
    const { exportRun } = await import('../../commands/export.js');
    const exported = await exportRun({ ...flags, ...output.workspace, run });
    output.result(
      exported,
      () => `${safe(`Wrote ${plural(exported.rows, 'row')} of ${exported.run} to ${flags.output}`)}\n`,
    );
  });
}
