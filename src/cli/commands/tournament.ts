import type { Command } from 'commander';
import type { TournamentOptions } from '../../commands/tournament.js';
import { whileCalling } from '../calling.js';
import { EXIT } from '../exit.js';
import { fileFlags, list, number, repeated } from '../flags.js';
import { Output } from '../output.js';

type TournamentFlags = TournamentOptions &
  Partial<Record<'app' | 'prompt' | 'model' | 'constraint', string[]>>;

export function tournamentCommand(program: Command): void {
  const command = program
    .command('tournament')
    .description('pick the best of several apps, prompts or models')
    .argument('[run...]', 'stored runs or files, in place of calling the apps')
    .option('--app <names>', 'only these apps (default: all in the config)', list)
    .option('--prompt <file>', "a prompt to try in the first app's settings; can be repeated", repeated)
    .option(
      '--model <names>',
      'try each app or prompt with each of these; MODEL@ENDPOINT for another endpoint',
      list,
    )
    .option('--objective <expression>', 'the expression whose mean decides (default: summary_total_score)')
    .option('--minimize', 'a lower mean is better')
    .option(
      '--constraint <rule>',
      'a rule that an app must meet, such as "mean(summary_latency_ms) <= 2000"; can be repeated (default: p10 above 1 for each of the four text metrics)',
      repeated,
    )
    .option('--promote', 'make the winner the baseline')
    .option('--limit <count>', 'use only this many documents, from the start (default: all)', number)
    .option(
      '--max-cost <amount>',
      'stop before all runs together cost more than this; --resume continues',
      number,
    )
    .option('--resume', "reuse the latest tournament's runs and settings, finished or not")
    .option('--fresh', 'do not continue an unfinished tournament of the last 24 hours')
    .option('--seed <number>', 'the seed of the builtin summarizers (default: random)', number);
  fileFlags(command).action(async (runs: string[], flags: TournamentFlags) => {
    const output = new Output(command);
    const { runTournament } = await import('../../commands/tournament.js');
    const { renderTournament } = await import('../../report/terminal/tournament.js');
    const options = {
      ...flags,
      ...output.workspace,
      runs,
      apps: flags.app,
      prompts: flags.prompt,
      models: flags.model,
      constraints: flags.constraint,
    };
    const result = await whileCalling(output, (calling) => runTournament({ ...options, ...calling }));
    output.result(result, (style) => renderTournament(result, style), EXIT[result.status]);
  });
}
