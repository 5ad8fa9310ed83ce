import { type Command, Option } from 'commander';
import type { Verdict } from '../store/verdict.js';
import type { TagFilter } from '../suite/plan.js';
import type { FileOptions } from '../workflows/open-run.js';
import type { SuiteOptions } from '../workflows/prepare.js';
import { EXIT } from './exit.js';
import { fileFlags, repeated, share } from './flags.js';
import type { Output } from './output.js';

export interface TagFlags {
  includeTag?: string[];
  excludeTag?: string[];
  requireTag?: string[];
}

export function tagFlags(command: Command): Command {
  return command
    .option('--include-tag <tag>', 'only tests with any of these tags', repeated)
    .option('--exclude-tag <tag>', 'no test with one of these tags', repeated)
    .option('--require-tag <tag>', 'only tests with all of these tags', repeated);
}

export function tagOptions(flags: TagFlags): TagFilter {
  return { includeTags: flags.includeTag, excludeTags: flags.excludeTag, requireTags: flags.requireTag };
}

/** The flags that `run` and `test` share. */
export interface VerdictFlags
  extends
    FileOptions,
    TagFlags,
    Pick<SuiteOptions, 'tests' | 'setBaseline' | 'maxUnscoredShare' | 'judgeCheck'> {
  baseline?: string[];
  verbose?: boolean;
}

export function verdictFlags(command: Command): Command {
  command
    .optionsGroup('Testing:')
    .option('--baseline <run>', "test against this run, not the store's baseline; can be repeated", repeated)
    .option('--tests <file>', "the suite (default: the project's test_payloads.json)");
  tagFlags(command)
    .option('--set-baseline', 'make the run the baseline if it passes')
    .option('--max-unscored-share <share>', 'above this a pass is inconclusive (default: 0.05)', share)
    .addOption(
      new Option(
        '--judge-check <when>',
        "score the baseline's summaries again, to name the cause (default for run: on_failure)",
      ).choices(['on_failure', 'always', 'never']),
    )
    .option('-v, --verbose', 'show every test and column');
  return fileFlags(command);
}

export function suiteOptions(flags: VerdictFlags): SuiteOptions {
  return {
    ...flags,
    ...tagOptions(flags),
    baselines: flags.baseline,
  };
}

export async function printVerdict(output: Output, verdict: Verdict, flags: VerdictFlags): Promise<void> {
  const { renderVerdict } = await import('../report/terminal/verdict.js');
  output.result(verdict, (style) => renderVerdict(verdict, style, flags.verbose), EXIT[verdict.status]);
}
