import type { Argument, Command, Option } from 'commander';
import { commandsByName, examplesOf, NOTES } from '../../src/cli/examples.js';
import { EXIT } from '../../src/cli/exit.js';
import { createProgram } from '../../src/cli/program.js';
import { code, fenced, groupBy, sentence, table } from './markdown.js';

const RUN_NAMES = [
  ['`latest`, `latest~2`', 'The run that was stored last; the second before it.'],
  [
    '`baseline`',
    'The baseline. Where one run is wanted: the last of its runs, or in an automatic baseline the first that has the latest documents.',
  ],
  ['`previous`, `previous~1`', 'The regular run before the latest one; the one before that.'],
  ['`day-07`', 'The run of that name. Names are unique.'],
  ['`try`', 'The latest run that `sumdrift try` stored.'],
  ['`out/run.parquet`', 'A file. Two files need no project, and leave nothing behind.'],
  ['`3cc2ff`', 'The run whose id starts with these three or more characters.'],
];

const EXIT_CODES = [
  [`${EXIT.passed}`, 'Passed, perhaps with warnings.'],
  [
    `${EXIT.failed}`,
    'A critical test failed, a try is worse or mixed, a check of `doctor` failed, the judge failed a probe, the dataset drifted, or a tournament had no viable app. This outranks an errored test and unscored rows.',
  ],
  [`${EXIT.badInput}`, 'Bad usage, config or input. One message names the file, the place and the remedy.'],
  [
    `${EXIT.inconclusive}`,
    'Inconclusive: the run could not finish, too many rows are unscored (`max_unscored_share`), a test errored, no test was evaluated, a needed baseline is missing, only the judge moved, the report of a pass could not be written, or sumdrift crashed.',
  ],
  [`${EXIT.SIGINT}, ${EXIT.SIGTERM}`, 'Interrupted by SIGINT or SIGTERM. The run can be resumed.'],
];

const link = (name: string): string => `[${code(name)}](#${name.replaceAll(' ', '-')})`;
const identityOf = (option: Option): string =>
  [option.helpGroupHeading, option.flags, option.description].join();

export function commandsPage(): string[] {
  const program = createProgram();
  const commands = [...commandsByName(program)];
  // A flag is stated once where several commands have it under the same heading.
  const grouped = commands.flatMap(([, { options }]) => options.filter((option) => option.helpGroupHeading));
  const shared = groupBy(grouped, identityOf).flatMap(([option, ...others]) =>
    others.length > 0 ? option : [],
  );
  return [
    '# Command reference',
    fenced(
      'sh',
      [
        'sumdrift run --dry-run  # check everything, and estimate the cost',
        'sumdrift run            # summarize, judge, and test against the baseline',
        'sumdrift run --help     # the flags of one command, with examples',
      ].join('\n'),
    ),
    'No command ever prompts. See also the [shared flags](#shared-flags), [naming a run](#naming-a-run) and the [exit codes](#exit-codes).',
    table(
      ['task', 'commands'],
      groupBy(program.commands, (command) => command.helpGroup()).map((group) => [
        group[0].helpGroup().replace(':', ''),
        group.map((command) => link(command.name())).join(', '),
      ]),
    ),
    ...commands.flatMap(([name, command]) => commandSection(name, command, new Set(shared.map(identityOf)))),
    '## Shared flags',
    'Every command takes these, and `--help`.',
    flagTable(program, program.options),
    ...byHeading(shared).flatMap((group) => [`### ${headingOf(group[0])}`, flagTable(program, group)]),
    '## Naming a run',
    'Wherever a command takes a run, these forms are tried in this order.',
    table(['form', 'means'], RUN_NAMES),
    '## Exit codes',
    table(['code', 'meaning'], EXIT_CODES),
  ];
}

const byHeading = (options: readonly Option[]): [Option, ...Option[]][] => groupBy(options, headingOf);
const headingOf = (option: Option): string => option.helpGroupHeading?.replace(/:$/, '') ?? '';

function commandSection(name: string, command: Command, shared: Set<string>): string[] {
  const help = command.createHelp();
  const options = command.options.filter(({ hidden }) => !hidden);
  const isShared = (option: Option): boolean => shared.has(identityOf(option));
  const term = ({ required, variadic }: Argument, text: string): string =>
    `${required ? '<' : '['}${text}${variadic ? '...' : ''}${required ? '>' : ']'}`;
  const notes = NOTES[name];
  return [
    `${name.includes(' ') ? '###' : '##'} ${name}`,
    sentence(asMarkdown(command.description())),
    fenced('sh', examplesOf(name)),
    table(
      ['argument', 'meaning'],
      command.registeredArguments.map((argument) => [
        code(term(argument, argument.name())),
        asMarkdown(help.argumentDescription(argument)),
      ]),
    ),
    ...byHeading(options.filter((option) => !isShared(option))).flatMap((group) => [
      group[0].helpGroupHeading ?? '',
      flagTable(command, group),
    ]),
    notes ? fenced('text', notes) : '',
    byHeading(options.filter(isShared))
      .map((group) => {
        const heading = headingOf(group[0]).toLowerCase();
        return `Shared flags for [${heading}](#${heading.replaceAll(' ', '-')}): ${group.map(({ long }) => code(long!)).join(', ')}.`;
      })
      .join('\n\n'),
  ];
}

function flagTable(command: Command, options: readonly Option[]): string {
  const help = command.createHelp();
  return table(
    ['flag', 'meaning'],
    options.map((option) => [
      code(option.flags),
      asMarkdown(help.optionDescription(option)) + (option.mandatory ? ' (required)' : ''),
    ]),
  );
}

/** Help is plain text: flags become code, and Markdown's own marks are escaped. */
function asMarkdown(text: string): string {
  return text.replace(/[*<~[]/g, '\\$&').replace(/(?<![\w-])--[a-z][a-z-]*/g, code);
}
