import { type ChildProcess, execFile, spawn } from 'node:child_process';

const WINDOWS = process.platform === 'win32';

/** The spawn option that gives a process a group of its own, so that its children can be ended with it. */
export const OWN_GROUP = { detached: !WINDOWS };

/** How long a process has to clean up after SIGTERM. */
const GRACE_MS = 1_000;

/** Reads lists of groups, one a line. Its input ends when this process does, even by `kill -9`. */
const WATCHDOG =
  'while read -r line; do live=$line; done; for group in $live; do kill -s KILL -- "-$group"; done';

/** The processes of one app. None of them, and none of their children, outlives its work or this process. */
export class ProcessGroups {
  readonly #exits = new Map<number, Promise<void>>();
  readonly #watchdog = WINDOWS ? undefined : startWatchdog();

  /** Takes charge of a process that was started with `OWN_GROUP`. */
  add(child: Pick<ChildProcess, 'pid' | 'once'>): void {
    const { pid } = child;
    if (pid === undefined) return;
    const exit = new Promise<void>((resolve) =>
      child.once('exit', () => {
        if (!WINDOWS) signalGroup(pid, 'SIGKILL');
        this.#exits.delete(pid);
        this.#tellWatchdog();
        resolve();
      }),
    );
    this.#exits.set(pid, exit);
    this.#tellWatchdog();
  }

  /** Ends a process and its children. */
  async end(pid: number | undefined): Promise<void> {
    if (pid === undefined || !this.#exits.has(pid)) return;
    signalGroup(pid, 'SIGTERM');
    const timer = setTimeout(() => signalGroup(pid, 'SIGKILL'), GRACE_MS);
    await this.#exits.get(pid);
    clearTimeout(timer);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#exits.keys()].map((pid) => this.end(pid)));
    this.#watchdog?.stdin?.end();
  }

  #tellWatchdog(): void {
    this.#watchdog?.stdin?.write(`${[...this.#exits.keys()].join(' ')}\n`);
  }
}

function startWatchdog(): ChildProcess {
  const watchdog = spawn('/bin/sh', ['-c', WATCHDOG], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // An image without a shell has no watchdog, and everything else still works.
  watchdog.on('error', () => {}).stdin?.on('error', () => {});
  return watchdog;
}

function signalGroup(pid: number, signal: NodeJS.Signals): void {
  if (WINDOWS) return void execFile('taskkill', ['/pid', String(pid), '/t', '/f'], () => {});
  try {
    process.kill(-pid, signal);
  } catch {
    // The group has no process left.
  }
}
