import type { Command } from 'commander';
import type { Verdict } from '../store/verdict.js';
import type { FileOptions } from '../workflows/open-run.js';
import type { SuiteOptions } from '../workflows/prepare.js';
import { EXIT } from './exit.js';
import { fileFlags, repeated, share } from './flags.js';
import type { Output } from './output.js';

/** The flags that `run` and `test` share. */
export interface VerdictFlags
  extends FileOptions, Pick<SuiteOptions, 'tests' | 'setBaseline' | 'maxUnscoredShare'> {
  baseline?: string[];
  includeTag?: string[];
  excludeTag?: string[];
  requireTag?: string[];
  verbose?: boolean;
}

export function verdictFlags(command: Command): Command {
  command
    .optionsGroup('Testing:')
    .option('--baseline <run>', "test against this run, not the store's baseline; can be repeated", repeated)
    .option('--tests <file>', "the suite (default: the project's test_payloads.json)")
    .option('--include-tag <tag>', 'only tests with any of these tags', repeated)
    .option('--exclude-tag <tag>', 'no test with one of these tags', repeated)
    .option('--require-tag <tag>', 'only tests with all of these tags', repeated)
    .option('--set-baseline', 'make the run the baseline if it passes')
    .option('--max-unscored-share <share>', 'above this a pass is inconclusive (default: 0.05)', share)
    .option('-v, --verbose', 'show every test and column');
  return fileFlags(command);
}

export function suiteOptions(flags: VerdictFlags): SuiteOptions {
  return {
    ...flags,
    baselines: flags.baseline,
    includeTags: flags.includeTag,
    excludeTags: flags.excludeTag,
    requireTags: flags.requireTag,
  };
}

export async function printVerdict(output: Output, verdict: Verdict, flags: VerdictFlags): Promise<void> {
  const { renderVerdict } = await import('../report/terminal/verdict.js');
  output.result(verdict, (style) => renderVerdict(verdict, style, flags.verbose), EXIT[verdict.status]);
}
