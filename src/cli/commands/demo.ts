import type { Command } from 'commander';
import { Output } from '../output.js';

export function demoCommand(program: Command): void {
  const command = program
    .command('demo')
    .description('play a week of nightly runs, offline')
    .argument('[folder]', 'a new or empty folder (default: a temporary one)');
  command.action(async (folder: string | undefined) => {
    const output = new Output(command);
    const { playDemo } = await import('../../commands/demo.js');
    const { DEMO_INTRO, renderDemoEnd, renderDemoStep } = await import('../../report/terminal/demo.js');
    const { renderTournament } = await import('../../report/terminal/tournament.js');
    output.text(DEMO_INTRO);
    const result = await playDemo({
      folder,
      opening: (tournament) => output.text(`${renderTournament(tournament, output.style)}\n`),
      step: (step) => output.text(renderDemoStep(step, output.style)),
    });
    output.result(result, () => renderDemoEnd(result));
  });
}
