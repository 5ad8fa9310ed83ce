import { execFile } from 'node:child_process';
import { StoppedError } from '../../base/errors.js';
import type { Environment } from '../../config/env.js';
import { createRedactor } from '../secrets.js';

const TIMEOUT_SECONDS = 60;
const MAX_OUTPUT_BYTES = 64 * 1024;

/** An endpoint's `api_key_command`: a program that prints a key, which may expire. It runs with no shell. */
export class KeyCommand {
  #key: Promise<string> | undefined;
  readonly #closed = new AbortController();

  constructor(
    private readonly place: string,
    private readonly command: readonly string[],
    private readonly env: Environment,
    /** Each key is added to these. */
    private readonly secrets: string[],
  ) {}

  /** Rejects with a StoppedError if the command fails. */
  key(): Promise<string> {
    return (this.#key ??= this.#run());
  }

  /** The key after one that was refused. Requests that were refused together share one run of the command. */
  renew(refused: Promise<string>): Promise<string> {
    if (this.#key === refused) this.#key = undefined;
    return this.key();
  }

  close(): void {
    this.#closed.abort();
  }

  #run(): Promise<string> {
    const [program, ...args] = this.command;
    const options = {
      env: this.env,
      signal: this.#closed.signal,
      timeout: TIMEOUT_SECONDS * 1000,
      killSignal: 'SIGKILL' as const,
      maxBuffer: MAX_OUTPUT_BYTES,
    };
    return new Promise((resolve, reject) => {
      const child = execFile(program!, args, options, (error, stdout, stderr) => {
        const key = stdout.trim().replace(/^Bearer +/i, '');
        if (!error && /^[\x21-\x7e]+$/.test(key)) {
          this.secrets.push(key);
          return resolve(key);
        }
        // The error's own message quotes the arguments, which may hold a secret.
        const problem = !error
          ? 'printed no key, or more than a key'
          : error.killed
            ? `did not end within ${TIMEOUT_SECONDS} s`
            : `failed with the code ${error.code ?? error.signal}`;
        const printed = stdout.split(/[\s"]+/).filter((word) => word.length >= 8);
        const said = createRedactor([...this.secrets, ...printed]).line(stderr);
        reject(
          new StoppedError(
            `${this.place} ${problem}${said && ` (${said})`}`,
            `Run ${program} yourself: it must ask nothing, and print only the key.`,
          ),
        );
      });
      child.stdin?.end();
    });
  }
}
