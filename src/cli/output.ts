import type { Command } from 'commander';
import { makeStyle, safe, safeJson, type Style } from '../report/terminal/style.js';
import type { WorkspaceOptions } from '../workspace/workspace.js';

interface GlobalFlags {
  config?: string;
  store?: string;
  json?: boolean;
  quiet?: boolean;
}

/** Prints a command's results to stdout, and all else to stderr. */
export class Output {
  readonly json: boolean;
  readonly quiet: boolean;
  readonly style: Style;
  /** The global flags, as every command takes them. */
  readonly workspace: WorkspaceOptions;
  /** Under --quiet, notices are held back and printed only if the exit code is not 0. */
  readonly #held: string[] = [];

  constructor(command: Command) {
    const { config, store, json = false, quiet = false } = command.optsWithGlobals<GlobalFlags>();
    this.json = json;
    this.quiet = quiet;
    const { stdout } = process;
    this.style = makeStyle(
      isInteractive(stdout),
      stdout.isTTY ? Math.max(60, Math.min(stdout.columns || 80, 160)) : 80,
    );
    this.workspace = { config, store, notice: (message) => this.notice(message) };
  }

  notice(message: string): void {
    if (this.quiet) this.#held.push(message);
    else this.warn(message);
  }

  /** Printed even under --quiet. */
  warn(message: string): void {
    process.stderr.write(`${isInteractive(process.stderr) ? '\r\x1b[K' : ''}${safe(message)}\n`);
  }

  /** Text for people that is no part of the JSON document. */
  text(text: string): void {
    if (!this.json && !this.quiet) process.stdout.write(text);
  }

  result(value: unknown, render: (style: Style) => string, exitCode = 0): void {
    process.exitCode = exitCode;
    if (exitCode !== 0) for (const message of this.#held.splice(0)) this.warn(message);
    if (this.json) process.stdout.write(`${safeJson(value)}\n`);
    else if (exitCode !== 0 || !this.quiet) process.stdout.write(render(this.style));
  }
}

export function isInteractive(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}
