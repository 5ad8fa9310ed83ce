import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { codeOf, explainFileError, StoppedError } from '../base/errors.js';
import { shownPath } from '../base/files.js';

// Locks that go stale by time alone make `--resume` wait after a crash, and are lost by a process that is merely
// busy. So a lock names its process, and time decides only where that process cannot be looked up.
const HEARTBEAT_MS = 5_000;
const STALE_MS = 30_000;

const holderSchema = z.object({
  machine: z.string(),
  pid: z.int().positive(),
  started: z.string().optional(),
});
type Holder = z.infer<typeof holderSchema>;

export interface Lock {
  release(): void;
}

/**
 * Takes the lock that `folder` stands for, or gives undefined while a live process has it. Each holder creates
 * the next numbered file, exclusively, so two processes that find the same dead holder cannot both win.
 */
export function tryLock(folder: string): Lock | undefined {
  try {
    fs.mkdirSync(folder, { recursive: true });
    const last = lastNumber(folder);
    if (isHeld(path.join(folder, String(last)))) return undefined;
    const file = path.join(folder, String(last + 1));
    const holder: Holder = {
      machine: hostIdentity(),
      pid: process.pid,
      started: processStartTime(process.pid),
    };
    fs.writeFileSync(file, JSON.stringify(holder), { flag: 'wx' });
    if (lastNumber(folder) !== last + 1) return undefined;
    fs.rmSync(path.join(folder, String(last)), { force: true });
    const heartbeat = setInterval(
      () => fs.utimes(file, new Date(), new Date(), () => {}),
      HEARTBEAT_MS,
    ).unref();
    return {
      release() {
        clearInterval(heartbeat);
        // The file stays, so that numbers only ever rise. Truncating needs no free space.
        if (fs.existsSync(file)) fs.truncateSync(file, 1);
      },
    };
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return undefined;
    throw explainFileError(error, shownPath(folder));
  }
}

export function isLocked(folder: string): boolean {
  return fs.existsSync(folder) && isHeld(path.join(folder, String(lastNumber(folder))));
}

export async function withLock<T>(folder: string, work: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + 20 * STALE_MS;
  let lock = tryLock(folder);
  for (; !lock; lock = tryLock(folder)) {
    if (Date.now() > deadline)
      throw new StoppedError(
        `another process has held ${shownPath(folder)} for ten minutes`,
        'Wait for it, or end it.',
      );
    await sleep(50);
  }
  try {
    return await work();
  } finally {
    lock.release();
  }
}

function lastNumber(folder: string): number {
  return Math.max(0, ...fs.readdirSync(folder).map(Number).filter(Number.isInteger));
}

function isHeld(file: string): boolean {
  const stat = fs.statSync(file, { throwIfNoEntry: false });
  if (!stat || stat.size === 1) return false;
  const age = Date.now() - stat.mtimeMs;
  const holder = attempt(() => holderSchema.parse(JSON.parse(fs.readFileSync(file, 'utf8'))));
  // The holder is writing the file right now, or died while writing it.
  if (!holder) return age < 1_000;
  if (holder.machine !== hostIdentity()) return age < STALE_MS;
  if (holder.started !== undefined) return processStartTime(holder.pid) === holder.started;
  return age < STALE_MS && attempt(() => process.kill(holder.pid, 0)) === true;
}

/** The scope in which process ids are unique: a host, and on Linux one container of it. */
function hostIdentity(): string {
  return `${os.hostname()} ${attempt(() => fs.readlinkSync('/proc/self/ns/pid')) ?? ''}`;
}

/** On Linux, when a live process started, which tells it from a later one with the same id. */
function processStartTime(pid: number): string | undefined {
  const stat = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields?.[0] === 'Z' ? undefined : fields?.[19];
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
