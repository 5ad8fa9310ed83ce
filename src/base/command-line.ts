/** A word as a POSIX shell must be given it. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./~-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A command for a user to type. */
export function commandLine(...words: string[]): string {
  return ['sumdrift', ...words.map(shellWord)].join(' ');
}

/** The flag of an option: `--row-id` for `rowId`. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

type FlagValue = string | boolean | readonly string[] | undefined;

/** The words that give those of the named options that are set. */
export function flagWords<Name extends string>(
  options: Partial<Record<NoInfer<Name>, FlagValue>>,
  names: readonly Name[],
): string[] {
  return names.flatMap((name) => {
    const value: FlagValue = options[name];
    if (!value) return [];
    return value === true ? [flagOf(name)] : [value].flat().flatMap((item) => [flagOf(name), item]);
  });
}
