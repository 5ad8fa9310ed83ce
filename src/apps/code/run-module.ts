// A module runs in Node processes of its own, one document at a time in each. So an endless loop, a call of
// `process.exit` or a stray rejection costs one row, and what the module prints cannot spoil the output of --json.
import { type ChildProcess, spawn } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { type Fields, fieldsOf } from '../../base/json.js';
import type { Environment } from '../../config/env.js';
import { type Attempt, timedOut, transient } from '../../llm/attempt.js';
import type { Redactor } from '../../llm/secrets.js';
import { interruptible } from '../../llm/waiting.js';
import type { AppInput } from '../app.js';
import { readAnswer } from './answer.js';
import type { Runner } from './code-app.js';
import { describeExit, OutputTail } from './output-tail.js';
import { OWN_GROUP, ProcessGroups } from './process-groups.js';
import { environmentRedactor } from './secrets.js';

/** Loading may take this long where `timeout_seconds` is shorter. */
const LOAD_SECONDS = 60;

/**
 * What each process runs. It replies once when the module is loaded, and once to each row. Its arguments are
 * cleared, so that the module neither takes itself for the main script nor hands them to its own children.
 */
const HOST = `
const [url] = process.argv.splice(1);
process.execArgv.length = 0;
const send = process.send.bind(process);
const fail = (error) => send({ sumdrift: { fault: String(error) } });
import(url).then(({ default: exported }) => {
  const summarize = exported?.default ?? exported;
  if (typeof summarize !== 'function') return fail('its default export is no function');
  process.on('message', async (row) => {
    try {
      const start = performance.now();
      const answer = await summarize(row, { signal: new AbortController().signal });
      send({ sumdrift: { answer, latencyMs: performance.now() - start } });
    } catch (error) {
      fail(error);
    }
  });
  send({ sumdrift: {} });
}, fail);`;

interface Reply {
  fault?: string;
  answer?: unknown;
  latencyMs?: number;
}

interface Host {
  child: ChildProcess;
  stderr: OutputTail;
}

export class ModuleRunner implements Runner {
  readonly #groups = new ProcessGroups();
  readonly #idle: Host[] = [];
  readonly #redactor: Redactor;

  constructor(
    private readonly file: string,
    private readonly timeoutSeconds: number,
    private readonly cwd: string,
    private readonly env: Environment,
  ) {
    this.#redactor = environmentRedactor(env);
  }

  /** Loads the module in a first process, and says why that failed, if it did. */
  async load(): Promise<string | undefined> {
    const host = await this.#start([]);
    if (typeof host === 'string') return host;
    this.#idle.push(host);
    return undefined;
  }

  async attempt(input: AppInput, signals: readonly AbortSignal[]): Promise<Attempt> {
    let idle = this.#idle.pop();
    while (idle && !idle.child.connected) idle = this.#idle.pop();
    const host = idle ?? (await this.#start(signals));
    if (typeof host === 'string') return transient('unreachable', `the module cannot be loaded: ${host}`);
    const row = input.row();
    const { fault, answer, latencyMs } = await this.#ask(host, row, this.timeoutSeconds, signals);
    if (host.child.connected) this.#idle.push(host);
    if (fault !== undefined) return transient('passing', fault);
    const attempt = readAnswer(answer, row, this.#redactor);
    // The time that a new process takes to load the module is no part of the latency.
    if (attempt.kind === 'reply') attempt.reply.latencyMs = latencyMs;
    return attempt;
  }

  close(): Promise<void> {
    return this.#groups.close();
  }

  /** A process that has loaded the module, or the reason why there is none. */
  async #start(signals: readonly AbortSignal[]): Promise<Host | string> {
    const child = spawn(process.execPath, ['-e', HOST, pathToFileURL(this.file).href], {
      ...OWN_GROUP,
      cwd: this.cwd,
      env: this.env,
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.#groups.add(child);
    const host = { child, stderr: new OutputTail() };
    child.on('error', (error) => host.stderr.add(Buffer.from(error.message)));
    child.stderr?.on('data', (chunk: Buffer) => host.stderr.add(chunk));
    const { fault } = await this.#ask(host, undefined, Math.max(LOAD_SECONDS, this.timeoutSeconds), signals);
    if (fault === undefined) return host;
    await this.#groups.end(child.pid);
    return fault;
  }

  /** Sends the row, if there is one, and waits for the next reply. A process that gives none in time is ended. */
  #ask(
    host: Host,
    row: Fields | undefined,
    seconds: number,
    signals: readonly AbortSignal[],
  ): Promise<Reply> {
    const { child } = host;
    return interruptible(signals, (done) => {
      const forget = (): void => {
        clearTimeout(timer);
        child.off('message', onMessage).off('close', onClose);
      };
      const end = (): Promise<void> => {
        forget();
        if (child.connected) child.disconnect();
        return this.#groups.end(child.pid).then(() => void child.stderr?.destroy());
      };
      const fail = (problem: string): void =>
        void end().then(() => done({ fault: host.stderr.explain(problem, this.#redactor) }));
      const onClose = (code: number | null, signal: string | null): void => fail(describeExit(code, signal));
      const onMessage = (message: unknown): void => {
        // Some libraries send messages of their own to a parent process.
        const reply = fieldsOf(message).sumdrift as Reply | undefined;
        if (!reply) return;
        forget();
        done({ ...reply, fault: reply.fault && this.#redactor.line(reply.fault) });
      };
      const timer = setTimeout(() => fail(timedOut(seconds).reason), seconds * 1000);
      child.on('message', onMessage).on('close', onClose);
      if (row) {
        host.stderr = new OutputTail();
        child.send(row);
      }
      return () => void end();
    });
  }
}
