import { type Command, InvalidArgumentError, Option } from 'commander';

function numeric(wanted: string, accepts: (value: number) => boolean): (text: string) => number {
  return (text) => {
    const value = text.trim() ? Number(text) : NaN;
    if (!Number.isFinite(value) || !accepts(value)) throw new InvalidArgumentError(`Write ${wanted}.`);
    return value;
  };
}

export const count = numeric(
  'a whole number of 1 or more',
  (value) => Number.isSafeInteger(value) && value > 0,
);
export const integer = numeric('a whole number', Number.isSafeInteger);
export const anyNumber = numeric('a number', () => true);
export const amount = numeric('a number of 0 or more', (value) => value >= 0);
export const share = numeric('a number from 0 to 1', (value) => value >= 0 && value <= 1);

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Repeated, or separated by commas. */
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
  return command
    .optionsGroup('Reading files:')
    .option('--row-id <column>', 'the columns that identify a row (default: raw_document_id)', list)
    .option('--run-config <file>', "the declared columns (default: the project's run_config.json)")
    .option('--encoding <name>', 'of a text file with no byte-order mark')
    .addOption(new Option('--decimal <mark>', 'the decimal mark of a CSV file').choices(['.', ',']))
    .option('--sheet <name>', 'the worksheet of an xlsx file');
}
