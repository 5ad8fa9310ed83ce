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
    .description('pick the best app, by king of the hill')
    .argument('[run...]', 'stored runs or files, in place of calling the apps')
    .option('--app <names>', 'only these apps (default: all in the config)', list)
    .option('--prompt <file>', "a prompt to try in the first app's settings; can be repeated", repeated)
    .option(
      '--model <names>',
      'try each app or prompt with each of these; MODEL@ENDPOINT for another endpoint',
      list,
    )
    .option('--objective <expression>', 'whose mean decides (default: summary_total_score)')
    .option('--minimize', 'a lower mean is better')
    .option(
      '--constraint <rule>',
      'such as "p10(text_toxicity_score) > 1"; can be repeated, and replaces the defaults',
      repeated,
    )
    .option('--promote', 'make the winner the baseline')
    .option('--limit <count>', 'use only the first so many documents', number)
    .option('--max-cost <amount>', 'stop, resumably, before all runs together cost more', number)
    .option('--resume', "use the latest tournament's runs and settings")
    .option('--fresh', 'use nothing of an unfinished tournament')
    .option('--seed <number>', 'for the builtin summarizers', number);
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
