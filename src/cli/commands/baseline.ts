import type { Command } from 'commander';
import type { ExtendBaselineOptions } from '../../commands/baseline-extend.js';
import type { BaselineView } from '../../report/views.js';
import type { FileOptions } from '../../workspace/open-run.js';
import { whileCalling } from '../calling.js';
import { EXIT } from '../exit.js';
import { fileFlags, number, repeated } from '../flags.js';
import { Output } from '../output.js';

export function baselineCommand(program: Command): void {
  const show = program
    .command('baseline')
    .description('show the baseline, its age and how many documents it covers');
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

  const extend = show
    .command('extend')
    .description("add new or edited documents to the baseline, with the baseline's own app settings")
    .option('--every-run', "make the calls for each of the baseline's runs: more power, at more cost")
    .option('--dry-run', 'check everything and count the documents, with no call')
    .option('--max-cost <amount>', 'stop before it costs more; the same command goes on from there', number)
    .option('--batch', "make the calls through the endpoint's Batch API")
    .option('--seed <number>', 'for the builtin summarizers (default: random)', number);
  extend.action(async (flags: ExtendBaselineOptions) => {
    const output = new Output(extend);
    const { extendBaseline } = await import('../../commands/baseline-extend.js');
    const { renderExtendedBaseline } = await import('../../report/terminal/baseline.js');
    const view = await whileCalling(output, (calling) =>
      extendBaseline({ ...flags, ...output.workspace, ...calling }),
    );
    const { total, covered } = view.documents!;
    const code = covered < total && !view.dry_run ? EXIT.inconclusive : 0;
    output.result(view, (style) => renderExtendedBaseline(view, style), code);
  });
}

async function print(output: Output, view: BaselineView): Promise<void> {
  const { renderBaseline } = await import('../../report/terminal/baseline.js');
  output.result(view, (style) => renderBaseline(view, style));
}
