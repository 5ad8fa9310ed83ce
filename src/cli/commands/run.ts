import type { Command } from 'commander';
import type { RunOptions } from '../../commands/run-plan.js';
import { whileCalling } from '../calling.js';
import { EXIT } from '../exit.js';
import { number, pairs } from '../flags.js';
import { Output } from '../output.js';
import { printVerdict, publishOptions, suiteOptions, type VerdictFlags, verdictFlags } from '../verdict.js';

type RunFlags = VerdictFlags & RunOptions & { dryRun?: boolean };

export function runCommand(program: Command): void {
  const command = program
    .command('run')
    .description('summarize, judge, store, and test against the baseline')
    .option('--app <name>', 'the app to run (default: the first in the config)')
    .option('--name <name>', 'a name for the run (default: the app and the time)')
    .option('--limit <count>', 'use only this many documents, from the start of the file', number)
    .option('--meta <key=value>', 'store this with the run; can be repeated', pairs)
    .option('--summaries <run>', 'judge summaries made elsewhere')
    .option('--resume [run]', 'continue the latest unfinished run, or the named one')
    .option(
      '--dry-run',
      'check everything, show the first request and estimate the cost; it needs no key and starts no app',
    )
    .option('--max-cost <amount>', 'stop before the run costs more than this; --resume continues it', number)
    .option('--fail-fast', 'stop paying once a regression is certain')
    .option(
      '--shard <I/N>',
      'only this part of the documents, stored for "merge"; it can be resumed, and is never a baseline',
    )
    .option('--batch', "make the calls through the endpoint's Batch API: slower, and cheaper")
    .option('--queue <url>', 'have workers make the calls, through the Redis at this address')
    .option(
      '--seed <number>',
      'for the builtin summarizers and the order of --fail-fast (default: random)',
      number,
    )
    .option('--no-test', 'store the run without testing it');
  verdictFlags(command).action(async (flags: RunFlags) => {
    const output = new Output(command);
    // Only an explicit --no-test is passed on, so that a resumed run keeps what it was started with.
    const options = {
      ...flags,
      ...suiteOptions(flags),
      ...output.workspace,
      ...publishOptions(output),
      test: flags.test ? undefined : false,
    };
    if (flags.dryRun) return dryRun(output, options);
    const result = await whileCalling(output, async (calling) =>
      (await import('../../commands/run.js')).run({ ...options, ...calling }),
    );
    if (result.verdict) return printVerdict(output, result.verdict, flags);
    const { renderStored } = await import('../../report/terminal/store.js');
    const view = { format: 1, experiment: result.run.name, ...result };
    output.result(
      view,
      (style) => renderStored(result.run, style, result.became_baseline),
      EXIT[result.status],
    );
  });
}

async function dryRun(output: Output, options: RunOptions): Promise<void> {
  const { estimateRun } = await import('../../commands/dry-run.js');
  const { renderEstimate } = await import('../../report/terminal/estimate.js');
  const estimate = await estimateRun(options);
  output.result(estimate, (style) => renderEstimate(estimate, style));
}
