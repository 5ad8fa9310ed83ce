import { commandsByName } from '../../src/cli/examples.js';
import { createProgram } from '../../src/cli/program.js';

/** The words of a command line, as a shell splits them. */
function wordsOf(line: string): string[] {
  return Array.from(
    line.replaceAll('\\\n', '').matchAll(/"([^"]*)"|\S+/g),
    ([word, quoted]) => quoted ?? word,
  );
}

/** Parses a `sumdrift ...` line with the real program, and gives the name of its command without running it. */
export async function commandCalledBy(line: string): Promise<string> {
  const program = createProgram();
  let called = '';
  for (const [name, command] of commandsByName(program)) command.action(() => void (called = name));
  const [bin, ...args] = wordsOf(line);
  if (bin === 'sumdrift') await program.parseAsync(args, { from: 'user' });
  return called;
}
