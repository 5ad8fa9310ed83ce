import { type Command, Option } from 'commander';
import type { DriftOptions } from '../../commands/drift.js';
import type { ColumnSettings, DriftSettings } from '../../config/drift.js';
import { EXIT } from '../exit.js';
import { fileFlags, list, number, pairs, repeated } from '../flags.js';
import { Output } from '../output.js';

const KINDS = ['numerical', 'categorical', 'text'] as const;
const CORRECTIONS = ['none', 'holm', 'benjamini-hochberg', 'bonferroni'];
type Kind = (typeof KINDS)[number];

/** A flag for each key of a column's settings, with its value's name and help. */
const BY_COLUMN = {
  method: ['name', 'the method for one column'],
  threshold: ['x', 'the threshold for one column'],
  kind: ['kind', 'the kind of one column: numerical, categorical or text (default: inferred)'],
  lower: ['x', "the least value that is in range (default: the baseline's)"],
  upper: ['x', "the greatest value that is in range (default: the baseline's)"],
} as const;
type ColumnKey = keyof typeof BY_COLUMN;

type Flags = DriftOptions & { alpha?: number | false } & Pick<
    DriftSettings,
    'method' | 'threshold' | 'columns' | 'exclude' | 'target' | 'prediction' | 'correction' | 'mmd' | 'seed'
  > &
  Partial<Record<`${Kind}Method` | 'timeColumn', string>> &
  Partial<Record<`${Kind}Threshold` | 'driftShare' | 'mmdThreshold', number>> &
  Partial<Record<`column${Capitalize<ColumnKey>}`, Record<string, string>>>;

export function driftCommand(program: Command): void {
  const command = program
    .command('drift')
    .description('find columns whose distribution changed, and check data quality')
    .argument('[run]', 'the run or file to examine', 'latest')
    .option(
      '--baseline <run>',
      "the run to compare with; several are pooled (default: the store's baseline)",
      repeated,
    )
    .option(
      '--drift-share <share>',
      "exit 1 from this share of drifted columns; 0 means any one (default: the config's, or 0.5)",
      number,
    )
    .option('--html <file>', 'write the report as a page')
    .optionsGroup('Columns:')
    .option(
      '--columns <names>',
      'only these columns, separated by commas (default: all but ids, timestamps and lists)',
      list,
    )
    .option(
      '--exclude <names>',
      "columns to leave out, in place of the config's list; * stands for any characters",
      list,
    )
    .option('--target <column>', 'a column to show first')
    .option('--prediction <column>', 'a column to show after the target')
    .option('--mmd <names>', 'also test these numeric columns together, or one column of embeddings', list)
    .option('--mmd-threshold <p>', 'an MMD p-value below this is drift (default: 0.05)', number)
    .optionsGroup('Methods:')
    .option('--method <name>', 'the method for all columns that it fits (default: by kind and size)')
    .option('--threshold <x>', "the threshold for all columns but text (default: the method's)", number);
  for (const kind of KINDS) {
    command
      .option(`--${kind}-method <name>`, `the method for ${kind} columns`)
      .option(`--${kind}-threshold <x>`, `the threshold for ${kind} columns`, number);
  }
  for (const [key, [value, help]] of Object.entries(BY_COLUMN))
    command.option(`--column-${key} <column=${value}>`, help, pairs);
  command
    .addOption(
      new Option(
        '--correction <name>',
        "adjust the p-values for the number of columns; the default is the config's, or none",
      ).choices(CORRECTIONS),
    )
    .option('--alpha <p>', 'the significance level for every column, distances and text too', number)
    .option('--no-alpha', "ignore the config's alpha")
    .option('--seed <n>', 'the seed of methods that draw at random (default: 0)', number)
    .optionsGroup('A window of a log:')
    .option('--last <n>', 'only the newest n rows; with no timestamps, the last n of the file', number)
    .option(
      '--since <span>',
      'only rows of this span (s, m, h, d or w, as in 24h), back from the newest row; or from this date on, in UTC unless it has an offset',
    )
    .option('--until <time>', 'only rows before this date, or before "now"; a span counts back from it')
    .option('--time-column <column>', "the column with each row's time (default: the only column of times)");
  fileFlags(command).action(async (run: string, flags: Flags) => {
    const output = new Output(command);
    const { detectDrift } = await import('../../commands/drift.js');
    const { renderDrift } = await import('../../report/drift/terminal.js');
    const report = await detectDrift({ ...flags, ...output.workspace, run, settings: settingsOf(flags) });
    if (flags.html !== undefined) output.notice(`Wrote ${flags.html}.`);
    output.result(report, (style) => renderDrift(report, style), EXIT[report.status]);
  });
}

function settingsOf(flags: Flags): DriftSettings {
  const { method, threshold, columns, exclude, target, prediction, correction, mmd, seed } = flags;
  const byColumn = new Map<string, ColumnSettings>();
  const set = (key: ColumnKey, given: Record<string, string> = {}): void => {
    for (const [name, text] of Object.entries(given)) {
      // What is no number stays text, for the schema to refuse.
      const isNumber = BY_COLUMN[key][0] === 'x' && text.trim() !== '' && !Number.isNaN(Number(text));
      byColumn.set(name, { ...byColumn.get(name), [key]: isNumber ? Number(text) : text });
    }
  };
  set('method', flags.columnMethod);
  set('threshold', flags.columnThreshold);
  set('kind', flags.columnKind);
  set('lower', flags.columnLower);
  set('upper', flags.columnUpper);
  return {
    ...{ method, threshold, columns, exclude, target, prediction, correction, mmd, seed },
    ...Object.fromEntries(
      KINDS.map((kind) => [kind, { method: flags[`${kind}Method`], threshold: flags[`${kind}Threshold`] }]),
    ),
    by_column: Object.fromEntries(byColumn),
    alpha: flags.alpha === false ? null : flags.alpha,
    drift_share: flags.driftShare,
    mmd_threshold: flags.mmdThreshold,
    time_column: flags.timeColumn,
  };
}
