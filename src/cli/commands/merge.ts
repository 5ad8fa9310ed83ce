import type { Command } from 'commander';
import type { MergeOptions } from '../../commands/merge.js';
import { pairs } from '../flags.js';
import { Output } from '../output.js';

export function mergeCommand(program: Command): void {
  const command = program
    .command('merge')
    .description('join the shards of a run into one, ready for "test"')
    .argument('<run...>', 'every shard: stored, or exported as Parquet')
    .option('--name <name>', 'a name for the run (default: the app and the time)')
    .option(
      '--meta <key=value>',
      'store this label with the run, beside those that all shards share; can be repeated',
      pairs,
    );
  command.action(async (runs: string[], flags: MergeOptions) => {
    const output = new Output(command);
    const { mergeShards } = await import('../../commands/merge.js');
    const { renderStored } = await import('../../report/terminal/store.js');
    const run = await mergeShards({ ...flags, ...output.workspace, runs });
    output.result(run, (style) => renderStored(run, style));
  });
}
