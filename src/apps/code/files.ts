import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { withFileErrors } from '../../base/files.js';
import { formatInteger } from '../../base/format.js';
import type { KeyPath } from '../../config/json-file.js';
import type { Project } from '../../config/project.js';

const MAX_FILES = 1000;
/** A larger file, such as a model's weights, counts by its size alone. */
const MAX_HASHED_BYTES = 64 * 2 ** 20;

/** What tools install or write: it differs between machines, or changes as the app runs. */
const GENERATED =
  /(^|[\\/])(node_modules|__pycache__|\.?venv|\.git|\.sumdrift|\.env)($|[\\/])|\.(log|db|sqlite3?|pyc)$/;

export function isFile(file: string): boolean {
  try {
    return fs.statSync(file).isFile();
  } catch {
    // An argument can be any text, such as one that is too long for a path.
    return false;
  }
}

/** The arguments, and the values of `--option=value`, that name a file of the project. */
export function filesAmong(args: readonly string[], root: string): string[] {
  return args
    .map((arg) => path.resolve(root, arg.replace(/^--?[\w-]+=/, '')))
    .filter((file, i) => {
      const relative = path.relative(root, file);
      // A config in evals/ may well run ../app.py. An absolute path elsewhere is a part of the machine.
      const foreign = path.isAbsolute(args[i]!) && (relative.startsWith('..') || path.isAbsolute(relative));
      return !foreign && !GENERATED.test(relative) && isFile(file);
    });
}

/** The hash of each file, by its path from the config's folder. `listed` are the files and folders of the setting at `at`. */
export function hashFiles(
  { root, file: config }: Project,
  found: readonly string[],
  listed: readonly string[],
  at: KeyPath,
): Record<string, string> {
  const files = new Set(found);
  const add = (file: string): void => {
    if (isFile(file)) files.add(file);
    else if (fs.lstatSync(file).isDirectory())
      for (const name of fs.readdirSync(file)) if (!GENERATED.test(name)) add(path.join(file, name));
    if (files.size > MAX_FILES)
      throw config.error(
        at,
        `these are more than ${formatInteger(MAX_FILES)} files`,
        "List only the app's own code.",
      );
  };
  listed.forEach((name, i) => {
    const file = path.resolve(root, name);
    if (!fs.existsSync(file)) throw config.error([...at, i], `there is no "${name}"`, 'Check the path.');
    // A link to a folder is followed only where it is listed.
    withFileErrors(file, () => add(isFile(file) ? file : file + path.sep));
  });
  return Object.fromEntries(
    [...files]
      .sort()
      .map((file) => [
        path.relative(root, file).replaceAll(path.sep, '/'),
        withFileErrors(file, () => hashOf(file)),
      ]),
  );
}

function hashOf(file: string): string {
  const { size } = fs.statSync(file);
  // A checkout on Windows must not make it another app.
  const content =
    size > MAX_HASHED_BYTES ? String(size) : fs.readFileSync(file, 'latin1').replaceAll('\r\n', '\n');
  return createHash('sha256').update(content, 'latin1').digest('hex').slice(0, 16);
}
