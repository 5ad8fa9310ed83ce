import { type Command, Option } from 'commander';
import type { PublishedVerdict, PublishOptions } from '../publish/publish.js';
import { REPORT_FORMATS, type ReportKind } from '../publish/report-formats.js';
import type { TagFilter } from '../suite/plan.js';
import type { SuiteOptions } from '../verdict/prepare.js';
import type { FileOptions } from '../workspace/open-run.js';
import { EXIT } from './exit.js';
import { fileFlags, number, repeated } from './flags.js';
import type { Output } from './output.js';

export interface TagFlags {
  includeTag?: string[];
  excludeTag?: string[];
  requireTag?: string[];
}

export function tagFlags(command: Command): Command {
  return command
    .option('--include-tag <tag>', 'only tests with any of these tags; can be repeated', repeated)
    .option('--exclude-tag <tag>', 'leave out tests with any of these tags; can be repeated', repeated)
    .option('--require-tag <tag>', 'only tests with all of these tags; can be repeated', repeated);
}

export function tagOptions(flags: TagFlags): TagFilter {
  return { includeTags: flags.includeTag, excludeTags: flags.excludeTag, requireTags: flags.requireTag };
}

/** The flags that `run` and `test` share. */
export interface VerdictFlags
  extends
    FileOptions,
    TagFlags,
    Pick<PublishOptions, ReportKind | 'alerts'>,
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
    .option(
      '--max-unscored-share <share>',
      "with a larger share of the rows unscored, a pass is inconclusive (default: the config's, or 0.05)",
      number,
    )
    .addOption(
      new Option(
        '--judge-check <when>',
        "when to score the baseline's summaries again, to tell whether the app or the judge moved; run defaults to the config's judge_check or on_failure, and test calls no model without this flag",
      ).choices(['on_failure', 'always', 'never']),
    )
    .option('-v, --verbose', 'show every test and column')
    .optionsGroup('Reporting:');
  for (const [kind, { help }] of Object.entries(REPORT_FORMATS)) command.option(`--${kind} <file>`, help);
  command.option('--no-alerts', "send none of the config's alerts");
  return fileFlags(command);
}

export function suiteOptions(flags: VerdictFlags): SuiteOptions {
  return {
    ...flags,
    ...tagOptions(flags),
    baselines: flags.baseline,
  };
}

export function publishOptions(output: Output): PublishOptions {
  return {
    warn: (message) => output.warn(message),
    github(commands, passed) {
      // The runner reads commands from both streams.
      if (!(passed && output.quiet)) (output.json ? process.stderr : process.stdout).write(commands);
    },
  };
}

export async function printVerdict(
  output: Output,
  verdict: PublishedVerdict,
  flags: VerdictFlags,
): Promise<void> {
  const { renderVerdict } = await import('../report/terminal/verdict.js');
  // A pass whose report could not be written must not exit with 0.
  const code =
    EXIT[verdict.status] || (verdict.reports?.some(({ written }) => !written) ? EXIT.inconclusive : 0);
  output.result(verdict, (style) => renderVerdict(verdict, style, flags.verbose), code);
}
