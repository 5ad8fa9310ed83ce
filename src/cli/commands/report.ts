import { type Command, Option } from 'commander';
import { shownPath } from '../../base/files.js';
import { safe } from '../../report/terminal/style.js';
import { Output } from '../output.js';

export function reportCommand(program: Command): void {
  const command = program
    .command('report')
    .description('write a verdict as one HTML page')
    .argument(
      '[run]',
      'a stored run, try for the latest try, or the id of a verdict (default: the latest verdict)',
    )
    .option('-o, --output <file>', 'the file to write', 'report.html')
    .addOption(new Option('--html <file>', 'the same as --output').conflicts('output'));
  command.action(async (verdict: string | undefined, flags: { output: string; html?: string }) => {
    const output = new Output(command);
    const { writeReport } = await import('../../commands/report.js');
    const written = await writeReport({ ...output.workspace, verdict, output: flags.html ?? flags.output });
    output.result(written, () => `Wrote ${safe(shownPath(written.file))}\n`);
  });
}
