import type { Command } from 'commander';
import { whileCalling } from '../calling.js';
import { EXIT } from '../exit.js';
import { Output } from '../output.js';

export function doctorCommand(program: Command): void {
  const command = program
    .command('doctor')
    .description('check the setup, with one tiny call for each app and model')
    .option('--app <name>', 'only this app (default: all)');
  command.action(async (flags: { app?: string }) => {
    const output = new Output(command);
    const { doctor } = await import('../../commands/doctor.js');
    const { renderCheckup } = await import('../../report/terminal/doctor.js');
    const result = await whileCalling(output, ({ signal }) =>
      doctor({ ...flags, ...output.workspace, signal }),
    );
    output.result(result, (style) => renderCheckup(result, style), EXIT[result.status]);
  });
}
