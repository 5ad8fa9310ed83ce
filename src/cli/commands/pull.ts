import type { Command } from 'commander';
import type { PullOptions } from '../../commands/pull.js';
import { Output } from '../output.js';
import { bucketFlags } from './push.js';

export function pullCommand(program: Command): void {
  const command = bucketFlags(
    program
      .command('pull')
      .description('copy runs, verdicts and baselines from an S3 bucket')
      .option('--baseline', 'only what the next run needs: the baseline and the latest run'),
  );
  command.action(async (remote: string | undefined, flags: PullOptions) => {
    const output = new Output(command);
    const { pullStore } = await import('../../commands/pull.js');
    const { renderSync } = await import('../../report/terminal/sync.js');
    const result = await pullStore({ ...flags, ...output.workspace, remote });
    output.result(result, (style) => renderSync(result, style));
  });
}
