import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { maskArguments } from '../base/secrets.js';
import type { Environment } from '../config/env.js';
import type { AppKind } from './app.js';
import { codeApp, codeSchema } from './code/code-app.js';
import { filesAmong, isFile } from './code/files.js';

const schema = codeSchema
  .extend({
    command: z
      .array(z.string().regex(/^[^\0]*$/, 'expected no NUL character'))
      .min(1)
      .describe(
        'The program and its arguments, such as `["python3", "app.py"]`. It starts once for each document, with no shell. The text goes to stdin as UTF-8, and stdout, trimmed, is the summary.',
      ),
    json: z
      .boolean()
      .default(false)
      .describe(
        'Send the whole row to stdin as one line of JSON, and read stdout as JSON: a string, or an object with `summary_text` whose other fields become columns.',
      ),
    cwd: z
      .string()
      .min(1)
      .optional()
      .describe(
        "The folder in which the command starts, from the config's folder. Default: the config's folder.",
      ),
  })
  .meta({ title: 'Command app' });
export type CommandSettings = z.infer<typeof schema>;

/** An app that is a program: the document goes to its stdin, and its stdout is the summary. */
export const commandKind: AppKind = {
  key: 'command',
  schema,
  load(name, given, at, project) {
    const { file, root } = project;
    if (typeof (given as { command: unknown }).command === 'string') {
      const remedy = 'Write a list, such as ["python3", "app.py"]. For a shell: ["sh", "-c", "..."].';
      throw file.error([...at, 'command'], 'the command is one string, and no shell splits it', remedy);
    }
    const settings = file.parse(schema, given, at);
    const { command, json, cwd } = settings;
    const folder = path.resolve(root, cwd ?? '.');
    const shown = maskArguments(command);
    return codeApp(name, settings, at, project, {
      kind: 'command',
      identity: { command: shown, json, cwd },
      files: () => filesAmong(command, folder),
      givesFields: json,
      preview: (input) => ({ body: { command: shown, stdin: json ? input.row() : input.text } }),
      async start(env) {
        if (!fs.existsSync(folder) || isFile(folder))
          throw file.error([...at, 'cwd'], `there is no folder "${cwd}"`, 'Check the path.');
        const fault = whyNotStart(command[0]!, folder, env);
        if (fault) throw file.error([...at, 'command', 0], ...fault);
        const { CommandRunner } = await import('./code/run-command.js');
        return new CommandRunner(settings, folder, env);
      },
    });
  },
};

export function whyNotStart(
  program: string,
  root: string,
  env: Environment,
): [problem: string, remedy: string] | undefined {
  // Windows has rules of its own for finding a program. There the first calls fail, and that stops the run.
  if (process.platform === 'win32') return undefined;
  const folders = program.includes('/') ? [''] : (env.PATH ?? '/usr/bin:/bin').split(':');
  const found = folders.map((folder) => path.resolve(root, folder, program)).filter(isFile);
  if (found.some(isExecutable)) return undefined;
  if (found.length > 0)
    return [`"${program}" is not executable`, 'Run chmod +x on it, or put its interpreter first.'];
  const remedy = isFile(path.resolve(root, program))
    ? `Write "./${program}", or put its interpreter first.`
    : /\s/.test(program)
      ? 'Give each argument as a string of its own.'
      : "Install it, or give its path from the config's folder.";
  return [`there is no program "${program}"`, remedy];
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
