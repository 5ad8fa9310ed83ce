import { type Command, InvalidArgumentError, Option } from 'commander';

// These parsers only turn text into values. Each command's schema holds the ranges and the conflicts.

export function number(text: string): number {
  const value = text.trim() ? Number(text) : NaN;
  if (!Number.isFinite(value)) throw new InvalidArgumentError('Write a number.');
  return value;
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that is repeated, or whose values are separated by commas. */
export function list(value: string, earlier: string[] = []): string[] {
  return [
    ...earlier,
    ...value
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

export function pairs(value: string, earlier: Record<string, string> = {}): Record<string, string> {
  const at = value.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write key=value.');
  return { ...earlier, [value.slice(0, at)]: value.slice(at + 1) };
}

/** For commands that can be given a file as a run. */
export function fileFlags(command: Command): Command {
  command
    .optionsGroup('Reading files:')
    .option(
      '--row-id <column>',
      'the columns that identify a row (default: raw_document_id; in test, compare and import also an evident id)',
      list,
    )
    .option('--run-config <file>', "the declared columns (default: the project's run_config.json)");
  return formatFlags(command);
}

/** For commands that hold a table's columns against another's, now or later. */
export function directionFlags(command: Command): Command {
  return command
    .optionsGroup('Quality columns:')
    .option(
      '--higher-is-better <columns>',
      'numeric columns in which a fall is a regression; with commas, or repeated',
      list,
    )
    .option('--lower-is-better <columns>', 'numeric columns in which a rise is a regression', list);
}

/** For what a file does not say about itself. */
export function formatFlags(command: Command): Command {
  return command
    .option(
      '--encoding <name>',
      'the encoding of a text file that is not UTF-8, UTF-16 or Windows-1252, such as shift_jis',
    )
    .addOption(
      new Option(
        '--decimal <mark>',
        'the decimal mark of a CSV file, where 1,234 could be read two ways',
      ).choices(['.', ',']),
    )
    .option('--sheet <name>', 'the worksheet of an xlsx file that has several');
}
