import type { Command } from 'commander';
import type { BaselineView } from '../../report/views.js';
import type { FileOptions } from '../../workspace/open-run.js';
import { fileFlags, repeated } from '../flags.js';
import { Output } from '../output.js';

export function baselineCommand(program: Command): void {
  const show = program.command('baseline').description('show the baseline and its history, or set it');
  show.action(async () => {
    const output = new Output(show);
    const { showBaseline } = await import('../../commands/baseline.js');
    await print(output, await showBaseline(output.workspace));
  });

  const set = show
    .command('set')
    .description('set the baseline to one run or several')
    .argument(
      '<run...>',
      'runs; or previous, previous~N or passed:K (the last K that passed), which move with each new run',
    )
    .option('--from <run>', 'for passed:K, start afresh from this run; can be repeated', repeated)
    .option('--reason <text>', 'kept in the history');
  fileFlags(set).action(async (runs: string[], flags: FileOptions & { reason?: string; from?: string[] }) => {
    const output = new Output(set);
    const { setBaseline } = await import('../../commands/baseline-set.js');
    await print(output, await setBaseline({ ...flags, ...output.workspace, runs }));
  });
}

async function print(output: Output, view: BaselineView): Promise<void> {
  const { renderBaseline } = await import('../../report/terminal/store.js');
  output.result(view, (style) => renderBaseline(view, style));
}
