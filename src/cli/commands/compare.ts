import type { Command } from 'commander';
import type { CompareOptions } from '../../commands/compare.js';
import { directionFlags, fileFlags, list } from '../flags.js';
import { Output } from '../output.js';

export function compareCommand(program: Command): void {
  const command = program
    .command('compare')
    .description('two runs side by side, the biggest changes first')
    .argument('[run]', 'the experiment', 'latest')
    .argument('[baseline]', "the run to hold it against (default: the store's baseline)")
    .option('--baseline <run>', 'the same as the second argument')
    .option('--where <expression>', 'only documents for which this is true')
    .option('--columns <names>', 'separated by commas (default: all that both have)', list);
  fileFlags(directionFlags(command)).action(
    async (run: string, baseline: string | undefined, flags: CompareOptions) => {
      const output = new Output(command);
      const { compareRuns } = await import('../../commands/compare.js');
      const { renderComparison } = await import('../../report/terminal/explore.js');
      const comparison = await compareRuns({
        ...flags,
        ...output.workspace,
        run,
        baseline: baseline ?? flags.baseline,
      });
      output.result(comparison, (style) => renderComparison(comparison, style));
    },
  );
}
