import type { Command } from 'commander';
import { Output } from '../output.js';
import { printVerdict, suiteOptions, type VerdictFlags, verdictFlags } from '../verdict.js';

export function testCommand(program: Command): void {
  const command = program
    .command('test')
    .description('evaluate the suite on a stored run or a file')
    .argument('[run]', 'the experiment', 'latest');
  verdictFlags(command).action(async (run: string, flags: VerdictFlags) => {
    const output = new Output(command);
    const { testRun } = await import('../../workflows/test.js');
    await printVerdict(output, await testRun({ ...suiteOptions(flags), ...output.workspace, run }), flags);
  });
}
