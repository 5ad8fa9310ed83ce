import { isUtf8 } from 'node:buffer';
import { execa } from 'execa';
import { parseJson } from '../../base/json.js';
import type { Environment } from '../../config/env.js';
import { type Attempt, timedOut, transient } from '../../llm/attempt.js';
import type { Redactor } from '../../llm/secrets.js';
import { interruptible } from '../../llm/waiting.js';
import type { AppInput } from '../app.js';
import type { CommandSettings } from '../command.js';
import { MAX_ANSWER_BYTES, readAnswer, TOO_LONG, unusable } from './answer.js';
import type { Runner } from './code-app.js';
import { describeExit, OutputTail } from './output-tail.js';
import { OWN_GROUP, ProcessGroups } from './process-groups.js';
import { environmentRedactor } from './secrets.js';

const MAX_STDERR_BYTES = 64 * 2 ** 20;

/** Starts a command once for each attempt. */
export class CommandRunner implements Runner {
  readonly #groups = new ProcessGroups();
  readonly #redactor: Redactor;
  readonly #env: Environment;

  constructor(
    private readonly settings: CommandSettings,
    private readonly cwd: string,
    env: Environment,
  ) {
    this.#redactor = environmentRedactor(env);
    // Python would otherwise read and write its pipes in the machine's code page.
    this.#env = { PYTHONIOENCODING: 'utf-8', ...env };
  }

  attempt(input: AppInput, signals: readonly AbortSignal[]): Promise<Attempt> {
    const { command, json, timeout_seconds: seconds } = this.settings;
    return interruptible(signals, (done) => {
      const child = execa(command[0]!, command.slice(1), {
        ...OWN_GROUP,
        cwd: this.cwd,
        env: this.#env,
        extendEnv: false,
        buffer: false,
        reject: false,
      });
      this.#groups.add(child);
      const stdout: Buffer[] = [];
      const stderr = new OutputTail();
      let bytes = 0;
      let stopped = false;
      const stop = (result?: Attempt): void => {
        if (stopped) return;
        stopped = true;
        clearTimeout(timer);
        void this.#groups.end(child.pid).then(() => result && done(result));
        // A process that has left the group could hold the pipes open for ever.
        for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
      };
      const timer = setTimeout(
        () => stop(transient('passing', stderr.explain(timedOut(seconds).reason, this.#redactor))),
        seconds * 1000,
      );
      child.stdout.on('data', (chunk: Buffer) => {
        if ((bytes += chunk.length) > MAX_ANSWER_BYTES) stop(unusable(TOO_LONG));
        else stdout.push(chunk);
      });
      child.stderr.on('data', (chunk: Buffer) => {
        stderr.add(chunk);
        if (stderr.bytes > MAX_STDERR_BYTES)
          stop(
            unusable(
              stderr.explain(`stderr is over the limit of ${MAX_STDERR_BYTES / 2 ** 20} MB`, this.#redactor),
            ),
          );
      });
      // A command need not read all of its input.
      child.stdin.on('error', () => {}).end(json ? `${JSON.stringify(input.row())}\n` : input.text);
      void child.then(({ exitCode, signal, code }) => {
        if (child.pid === undefined)
          stop(transient('unreachable', `${command[0]} cannot be started: ${code}`));
        else if (exitCode === 0) stop(this.#read(Buffer.concat(stdout), input));
        else stop(transient('passing', stderr.explain(describeExit(exitCode, signal), this.#redactor)));
      });
      return stop;
    });
  }

  close(): Promise<void> {
    return this.#groups.close();
  }

  #read(stdout: Buffer, input: AppInput): Attempt {
    if (!isUtf8(stdout)) return unusable('stdout is not UTF-8');
    const text = stdout.toString().trim();
    const answer = this.settings.json && text ? parseJson(text) : text;
    if (answer !== undefined) return readAnswer(answer, input.row(), this.#redactor);
    return unusable(`stdout is not one JSON value; print logs to stderr: ${this.#redactor.line(text)}`);
  }
}
