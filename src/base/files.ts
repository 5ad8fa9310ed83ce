import fs from 'node:fs';
import path from 'node:path';
import { explainFileError } from './errors.js';

/** The path to show to a user: relative where the file is below the working folder. */
export function shownPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative.startsWith('..') ? path.resolve(file) : relative || '.';
}

/** A file that appears whole or not at all: write to `temporary`, then commit or discard. */
export interface PendingFile {
  temporary: string;
  commit(): void;
  discard(): void;
}

export function pendingFile(file: string): PendingFile {
  const folder = path.dirname(file);
  const temporary = path.join(folder, `.${crypto.randomUUID().slice(-12)}.tmp`);
  fs.mkdirSync(folder, { recursive: true });
  return {
    temporary,
    commit() {
      sync(temporary, 'r+');
      fs.renameSync(temporary, file);
      // Windows cannot open a folder.
      if (process.platform !== 'win32') sync(folder, 'r');
    },
    discard: () => fs.rmSync(temporary, { force: true }),
  };
}

/** Write, fsync, rename: a reader or a crash sees the old file or the new one, never a part. */
export function writeAtomic(file: string, content: string | Uint8Array): void {
  let pending: PendingFile | undefined;
  try {
    pending = pendingFile(file);
    fs.writeFileSync(pending.temporary, content);
    pending.commit();
  } catch (error) {
    pending?.discard();
    throw explainFileError(error, shownPath(file));
  }
}

function sync(file: string, flags: string): void {
  const descriptor = fs.openSync(file, flags);
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Does `work` on a file, and turns a file system error into a message that names it. */
export function withFileErrors<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw explainFileError(error, shownPath(file));
  }
}
