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
  kind: ['kind', 'numerical, categorical or text (default: inferred)'],
  lower: ['x', "the least value that is in range (default: the baseline's)"],
  upper: ['x', 'the greatest'],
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
    .description('which columns are distributed differently, and data quality')
    .argument('[run]', 'the experiment', 'latest')
    .option('--baseline <run>', "may be repeated, to pool (default: the store's baseline)", repeated)
    .option(
      '--drift-share <share>',
      'exit 1 from this share of drifted columns (default: 0.5; 0 is any)',
      number,
    )
    .option('--html <file>', 'write the report as a page')
    .optionsGroup('Columns:')
    .option('--columns <names>', 'separated by commas (default: all but ids and timestamps)', list)
    .option('--exclude <names>', 'columns to leave out; * stands for any characters', list)
    .option('--target <column>', 'shown first')
    .option('--prediction <column>', 'shown next')
    .option('--mmd <names>', 'also test these numeric columns together, or one column of embeddings', list)
    .option('--mmd-threshold <p>', 'drift below this p-value (default: 0.05)', number)
    .optionsGroup('Methods:')
    .option('--method <name>', 'for all columns that it fits (default: by kind and size)')
    .option('--threshold <x>', "for all columns but text (default: the method's)", number);
  for (const kind of KINDS) {
    command
      .option(`--${kind}-method <name>`, `the method for ${kind} columns`)
      .option(`--${kind}-threshold <x>`, 'and their threshold', number);
  }
  for (const [key, [value, help]] of Object.entries(BY_COLUMN))
    command.option(`--column-${key} <column=${value}>`, help, pairs);
  command
    .addOption(new Option('--correction <name>', 'of the p-values, for their number').choices(CORRECTIONS))
    .option('--alpha <p>', 'the significance level for every column, distances and text too', number)
    .option('--no-alpha', "ignore the config's alpha")
    .option('--seed <n>', 'for the methods that draw at random (default: 0)', number)
    .optionsGroup('A window of a log:')
    .option('--last <n>', 'the newest rows', number)
    .option('--since <span>', 'such as 24h or 7d, back from the newest row; or a date')
    .option('--until <time>', 'end the window at a date, or "now"')
    .option('--time-column <column>', 'default: the only column of timestamps');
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
