import type { Command } from 'commander';
import { whileCalling } from '../calling.js';
import { directionFlags } from '../flags.js';
import { Output } from '../output.js';
import { printVerdict, publishOptions, suiteOptions, type VerdictFlags, verdictFlags } from '../verdict.js';

export function testCommand(program: Command): void {
  const command = program
    .command('test')
    .description('evaluate the suite on a stored run or a file')
    .argument('[run]', 'the experiment', 'latest');
  verdictFlags(directionFlags(command)).action(async (run: string, flags: VerdictFlags) => {
    const output = new Output(command);
    const { testRun } = await import('../../commands/test.js');
    const options = { ...suiteOptions(flags), ...output.workspace, ...publishOptions(output), run };
    const verdict = await (flags.judgeCheck
      ? whileCalling(output, (calling) => testRun({ ...options, ...calling }))
      : testRun(options));
    await printVerdict(output, verdict, flags);
  });
}
