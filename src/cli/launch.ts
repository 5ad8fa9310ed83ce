#!/usr/bin/env node
/**
 * The bin. Compiling the bundled program takes longer than most commands do, so what V8 compiled for a command is
 * kept beside the program for the next start. Where that cannot be written, the program is compiled each time.
 */
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { writeAtomic } from '../base/files.js';

/** Set by the bundler. V8 tells two programs apart only by their length. */
declare const PROGRAM_DIGEST: string;

type Program = (require: NodeJS.Require, filename: string) => void;

const folder = path.dirname(fileURLToPath(import.meta.url));
const program = path.join(folder, 'program.cjs');
const cache = path.join(
  folder,
  'compiled',
  `${PROGRAM_DIGEST}-${process.version}-${process.arch}-${commandOf(process.argv.slice(2))}`,
);

const cachedData = readCache();
// The bundle is ASCII, and Latin-1 is the quickest way to decode that.
const source = `(function (require, __filename) {${fs.readFileSync(program, 'latin1')}\n})`;
const script = new Script(source, { filename: program, cachedData });
if (!cachedData || script.cachedDataRejected) process.once('exit', writeCache);
(script.runInThisContext() as Program)(createRequire(program), program);

function commandOf(args: readonly string[]): string {
  if (args.some((arg) => ['--help', '-h', '--version', '-V'].includes(arg))) return 'help';
  return /^[a-z]+$/.test(args[0] ?? '') ? args[0]! : 'other';
}

function readCache(): Buffer | undefined {
  try {
    return fs.readFileSync(cache);
  } catch {
    return undefined;
  }
}

function writeCache(exitCode: number): void {
  // A command that was refused or stopped has compiled little of what it needs.
  if (exitCode > 1) return;
  try {
    fs.accessSync(folder, fs.constants.W_OK);
    // V8 does not check the data, so a crash must not leave a part of it.
    writeAtomic(cache, script.createCachedData());
  } catch {
    // The next start is merely slower.
  }
}
