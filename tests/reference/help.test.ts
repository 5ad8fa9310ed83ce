import type { Command } from 'commander';
import { expect, test } from 'vitest';
import { commandsByName, EXAMPLES } from '../../src/cli/examples.js';
import { createProgram } from '../../src/cli/program.js';
import { cli } from '../support/cli.js';
import { commandCalledBy } from '../support/command-line.js';
import { scratch } from '../support/scratch.js';

const COMMANDS = [...commandsByName(createProgram())];

function helpOf(command: Command): string {
  let text = '';
  command.configureOutput({ writeOut: (part) => (text += part), getOutHelpWidth: () => 80 }).outputHelp();
  return text;
}

test('--help starts with the everyday commands, and a subcommand shows its examples', async () => {
  const folder = scratch();
  const { stdout } = await cli(folder, '--help', 0);
  const [firstGroup] = /^Every day:\n(?:.+\n)+/m.exec(stdout)!;
  expect(stdout.indexOf(firstGroup)).toBeLessThan(stdout.indexOf('  doctor'));
  expect(firstGroup.match(/(?<=^ {2})\w+/gm)).toEqual(['init', 'run', 'try', 'rows', 'report']);
  expect((await cli(folder, 'baseline set --help', 0)).stdout).toContain(
    '\n  sumdrift baseline set passed:3\n',
  );
});

test('every command has an example, and every example has a command', () => {
  expect(Object.keys(EXAMPLES).sort()).toEqual(COMMANDS.map(([name]) => name).sort());
});

test.each(COMMANDS)('the examples of %s parse, and call that command', async (name) => {
  const lines = Object.values(EXAMPLES[name] ?? {});
  expect(lines).not.toEqual([]);
  for (const line of lines) {
    expect(`${await commandCalledBy(line)} `.startsWith(`${name} `), line).toBe(true);
  }
});

test('every flag and argument is described', () => {
  const bare = COMMANDS.flatMap(([name, { options, registeredArguments }]) =>
    [...options, ...registeredArguments]
      .filter(({ description }) => !description)
      .map((part) => `${name} ${part.name()}`),
  );
  expect(bare).toEqual([]);
});

test('all help fits 80 columns', () => {
  const program = createProgram();
  const lines = [program, ...commandsByName(program).values()].flatMap((command) =>
    helpOf(command).split('\n'),
  );
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
});
