import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';

export const ROOT = path.join(import.meta.dirname, '..', '..');
export const BIN = path.join(ROOT, 'dist', 'bin', 'sumdrift.cjs');

/**
 * A test's process is too short-lived for V8's optimizer to repay the CPU time that it takes. With a larger heap
 * from the start, it also loads its code with fewer garbage collections.
 */
const SHORT_LIVED = ['--no-opt', '--min-semi-space-size=32', '--initial-old-space-size=128'];

export interface Finished {
  code: number | null;
  stdout: string;
  stderr: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  readonly json: any;
}

/** Starts a process with a bare environment, so that neither CI nor a proxy of the machine leaks in. */
export function launch(command: string[], cwd: string, env: Record<string, string> = {}) {
  const bare = { PATH: process.env.PATH, AWS_EC2_METADATA_DISABLED: 'true' };
  const child = spawn(command[0], command.slice(1), { cwd, env: { ...bare, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  onTestFinished(() => void child.kill('SIGKILL'));
  const finished = new Promise<Finished>((resolve) =>
    child.on('close', (code) =>
      resolve({
        code,
        ...output,
        get json() {
          return JSON.parse(output.stdout);
        },
      }),
    ),
  );
  return { child, output, finished };
}

/** `args` is split at spaces, unless it is a list. */
export function start(cwd: string, args: string | string[], env?: Record<string, string>) {
  const words = typeof args === 'string' ? args.split(' ') : args;
  return launch([process.execPath, ...SHORT_LIVED, BIN, ...words], cwd, env);
}

/** Runs the built CLI, and fails the test unless it exits with `code`. */
export async function cli(cwd: string, args: string | string[], code = 0, env?: Record<string, string>) {
  const result = await start(cwd, args, env).finished;
  expect(result.code, `sumdrift ${args}\n${result.stdout}${result.stderr}`).toBe(code);
  expect(result.stderr).not.toMatch(/unexpected error|\n\s+at /);
  return result;
}

/** A run's rows, as `export` gives them. */
export async function rowsOf(cwd: string, run = 'latest') {
  const { exportRun } = await import('../../src/commands/export.js');
  await exportRun({ cwd, run, output: 'rows.jsonl' });
  return readLines(path.join(cwd, 'rows.jsonl'));
}

export function readLines(file: string) {
  return fs
    .readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

export function jsonLines(rows: object[]) {
  return rows.map((row) => `${JSON.stringify(row)}\n`).join('');
}

/** Changes `sumdrift.json` in place. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export function editConfig(folder: string, edit: (config: any) => unknown) {
  const file = path.join(folder, 'sumdrift.json');
  const config = JSON.parse(fs.readFileSync(file, 'utf8'));
  edit(config);
  fs.writeFileSync(file, JSON.stringify(config, null, 2));
}

export function filesBelow(folder: string) {
  return fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));
}

/** A test spec in short. */
export function spec(
  name: string,
  statistic: string,
  selects: (string | [string, string])[],
  assertion: [string, object],
  rest: object = {},
) {
  return {
    name,
    statistic_name: statistic,
    statistic_inputs: selects.map((input) => ({
      select_query_template:
        typeof input === 'string' ? { select: input } : { select: input[0], filter: input[1] },
    })),
    assertion: { name: assertion[0], params: assertion[1] },
    ...rest,
  };
}
