import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../base/errors.js';
import { withoutUndefined } from '../../base/objects.js';
import type { AddTestOptions } from '../../commands/suite-add.js';
import type { GenerateOptions } from '../../commands/suite-generate.js';
import type { RecalibrateOptions } from '../../commands/suite-recalibrate.js';
import type { SuiteChange } from '../../workspace/edit-suite.js';
import { fileFlags, list, number, repeated } from '../flags.js';
import { Output } from '../output.js';
import { type TagFlags, tagFlags, tagOptions } from '../verdict.js';

export function suiteCommand(program: Command): void {
  const suite = program.command('suite').description('list, add, generate and recalibrate tests');
  for (const add of [listCommand, addCommand, generateCommand, recalibrateCommand]) add(suite);
}

function editCommand(suite: Command, name: string): Command {
  return suite
    .command(name)
    .option(
      '--tests <file>',
      "the suite (default: the project's test_payloads.json; a new one starts with the tests that applied so far)",
    )
    .option('--dry-run', 'show the change without writing it');
}

async function print(output: Output, change: SuiteChange, showDiff = false): Promise<void> {
  const { renderSuiteChange } = await import('../../report/terminal/suite.js');
  output.result(change, (style) => renderSuiteChange(change, style, showDiff));
}

function listCommand(suite: Command): void {
  const command = suite
    .command('list')
    .description('say each test in plain words')
    .option('--tests <file>', "the suite (default: the project's)");
  tagFlags(command).action(async (flags: TagFlags & { tests?: string }) => {
    const output = new Output(command);
    const { listSuite } = await import('../../commands/suite-list.js');
    const { renderSuite } = await import('../../report/terminal/suite.js');
    const listing = await listSuite({ ...flags, ...tagOptions(flags), ...output.workspace });
    output.result(listing, (style) => renderSuite(listing, style));
  });
}

const THRESHOLDS = {
  above: 'greater_than',
  atLeast: 'greater_than_or_equal_to',
  below: 'less_than',
  atMost: 'less_than_or_equal_to',
  equals: 'equal_to',
} as const;

type AddFlags = AddTestOptions &
  Partial<Record<keyof typeof THRESHOLDS | 'tolerance' | 'percentage', number>> & {
    between?: [number, number];
    category?: string;
    tag?: string[];
    warn?: boolean;
  };

function addCommand(suite: Command): void {
  const templates: AddTestOptions['template'][] = [
    'statistic',
    'similar-statistics',
    'similar-distributions',
    'similar-rows',
    'signed-difference',
  ];
  const command = editCommand(suite, 'add')
    .description('add a test from a template')
    .addArgument(new Argument('<template>', 'the kind of test').choices(templates))
    .requiredOption('--column <name>', 'the column to test')
    .option('--statistic <name>', 'a statistic of one input, such as median or percentile (default: mean)')
    .option('--percentage <share>', 'which percentile, from 0 to 1', number)
    .option('--category <value>', 'the value that category_count and category_share count')
    .option('--filter <expression>', 'only rows for which this is true')
    .option('--name <name>', "the test's name (default: the column and the statistic)")
    .option('--tag <tag>', 'a tag for the test; can be repeated', repeated)
    .option('--warn', 'only warn, and do not fail, when the test does not hold')
    .option(
      '--run <run>',
      "check the column against this run (default: the project's next run, or the latest)",
    )
    .optionsGroup('The threshold, one of:');
  for (const flag of ['above', 'at-least', 'below', 'at-most', 'equals'])
    command.option(
      `--${flag} <number>`,
      `the value must be ${flag === 'equals' ? 'equal to' : flag.replace('-', ' ')} this`,
      number,
    );
  command
    .option('--tolerance <number>', 'the value must be within this distance of --equals, or of 0', number)
    .option('--between <low,high>', 'the value must be between these, the ends included', bounds);
  fileFlags(command).action(async (template: AddTestOptions['template'], flags: AddFlags) => {
    const output = new Output(command);
    const { addTest } = await import('../../commands/suite-add.js');
    const params = withoutUndefined({ percentage: flags.percentage, category: flags.category });
    await print(
      output,
      await addTest({
        ...flags,
        ...output.workspace,
        template,
        params,
        assertion: assertionOf(flags),
        tags: flags.tag,
        critical: !flags.warn,
      }),
    );
  });
}

function bounds(text: string): number[] {
  const parts = text.split(',').map(number);
  if (parts.length !== 2) throw new InvalidArgumentError('Write two numbers, as in 1,5.');
  return parts;
}

function assertionOf(flags: AddFlags): AddTestOptions['assertion'] {
  const { between, tolerance, equals } = flags;
  const given: AddTestOptions['assertion'][] = Object.entries(THRESHOLDS).flatMap(([flag, name]) => {
    const other = flags[flag as keyof typeof THRESHOLDS];
    return other === undefined || (flag === 'equals' && tolerance !== undefined)
      ? []
      : [{ name, params: { other } }];
  });
  if (tolerance !== undefined) given.push({ name: 'close_to', params: { other: equals ?? 0, tolerance } });
  if (between) given.push({ name: 'between', params: { lower: between[0], upper: between[1] } });
  if (given.length === 1) return given[0]!;
  throw new InputError({
    problem: 'a test needs exactly one threshold',
    remedy: 'Give one of --above, --at-least, --below, --at-most, --equals, --tolerance or --between.',
  });
}

function generateCommand(suite: Command): void {
  const command = editCommand(suite, 'generate')
    .description('write tests with thresholds for a stated false-alarm rate')
    .argument(
      '[run...]',
      'runs between which nothing changed (default: the latest eight that passed with the same app and judge)',
    )
    .option(
      '--columns <names>',
      'the columns to test, separated by commas (default: the quality columns)',
      list,
    )
    .option(
      '--false-alarm-rate <share>',
      'the share of unchanged runs that all generated tests together may fail (default: 0.01)',
      number,
    )
    .option('-o, --output <file>', 'the same as --tests')
    .option('--seed <number>', 'the seed of the resampling (default: 0)', number);
  fileFlags(command).action(async (runs: string[], flags: GenerateOptions & { output?: string }) => {
    const output = new Output(command);
    const { generateSuite } = await import('../../commands/suite-generate.js');
    await print(
      output,
      await generateSuite({ ...flags, ...output.workspace, runs, tests: flags.output ?? flags.tests }),
    );
  });
}

function recalibrateCommand(suite: Command): void {
  const command = editCommand(suite, 'recalibrate')
    .description('move thresholds so that a verdict would have passed or failed, or allow for noise')
    .argument('[test...]', 'the tests to change (default: all tests of the verdict)')
    .addOption(new Option('--should <outcome>', 'what the tests should have done').choices(['pass', 'fail']))
    .option(
      '--beyond-noise',
      'in place of --should: have the tests allow for the noise that the verdict found',
    )
    .option('--verdict <run>', "a run, or a verdict's id (default: the latest verdict)")
    .option(
      '--margin <share>',
      "how far past the verdict's value a threshold moves, as a share of that value (default: 0.05)",
      number,
    );
  command.action(async (names: string[], flags: RecalibrateOptions) => {
    const output = new Output(command);
    const { recalibrateSuite } = await import('../../commands/suite-recalibrate.js');
    await print(output, await recalibrateSuite({ ...flags, ...output.workspace, names }), true);
  });
}
