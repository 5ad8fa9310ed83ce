import type { Command } from 'commander';
import type { PowerOptions } from '../../commands/power.js';
import { fileFlags, number } from '../flags.js';
import { Output } from '../output.js';

export function powerCommand(program: Command): void {
  const command = program
    .command('power')
    .description('estimate how small a drop in scores the gate catches')
    .argument('[run...]', 'two or more runs between which nothing changed (default: the latest such)')
    .option('--drop <size>', 'ask about a drop of this size in the mean', number)
    .option(
      '--column <name>',
      'the column that drops (default: every score at once, in the same documents; a score from 0 to 1 drops by a quarter as much)',
    )
    .option('--like <run>', 'ask about documents scoring as in this run')
    .option('--share <share>', 'the share of the documents that score as in --like (default: 1)', number)
    .option(
      '--documents <count>',
      'assume this many documents, up to 20,000 (default: as many as the runs have)',
      number,
    )
    .option(
      '--baseline-runs <count>',
      'assume this many baseline runs (default: as many as the baseline has)',
      number,
    )
    .option('--tests <file>', "the suite whose gate is meant (default: the project's)");
  fileFlags(command).action(async (runs: string[], flags: PowerOptions) => {
    const output = new Output(command);
    const { estimatePower } = await import('../../commands/power.js');
    const { renderPower } = await import('../../report/terminal/power.js');
    const result = await estimatePower({ ...flags, ...output.workspace, runs });
    output.result(result, (style) => renderPower(result, style));
  });
}
