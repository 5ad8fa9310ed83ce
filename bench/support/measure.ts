import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const ROOT = path.join(import.meta.dirname, '..', '..');
export const SUMDRIFT = [process.execPath, path.join(ROOT, 'dist', 'bin', 'sumdrift.cjs')];

/** The command of another build, such as the last release. Speed targets are ratios to it. */
export const OTHER_BUILD = process.env.SUMDRIFT_OTHER_BUILD
  ? [process.execPath, path.resolve(process.env.SUMDRIFT_OTHER_BUILD)]
  : undefined;

export interface Measured {
  seconds: number;
  megabytes: number;
}

const scratchRoot = fs.mkdtempSync(path.join(os.tmpdir(), 'sumdrift-bench-'));
process.on('exit', () => fs.rmSync(scratchRoot, { recursive: true, force: true }));

export function scratch(files: Record<string, string> = {}): string {
  const folder = fs.mkdtempSync(path.join(scratchRoot, 'case-'));
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
  return folder;
}

/** Wall time and peak resident memory of a whole Node process, which must exit with one of `codes`. */
export async function measure(
  command: string[],
  cwd: string,
  env: Record<string, string> = {},
  codes = [0],
): Promise<Measured> {
  const peakFile = path.join(scratch(), 'peak');
  const hook = `--require ${JSON.stringify(path.join(import.meta.dirname, 'peak-memory.cjs'))}`;
  const start = performance.now();
  const child = spawn(command[0]!, command.slice(1), {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, NODE_OPTIONS: hook, PEAK_FILE: peakFile, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (output = (output + chunk).slice(-4000)));
  const code = await new Promise<number | null>((resolve) => child.on('close', resolve));
  const seconds = (performance.now() - start) / 1000;
  if (!codes.includes(code!)) throw new Error(`${command.join(' ')} exited with ${code}\n${output}`);
  return {
    seconds,
    megabytes: Math.max(...fs.readFileSync(peakFile, 'utf8').trim().split('\n').map(Number)) / 1024,
  };
}

/** The measurement with the median time. */
export async function median(times: number, once: () => Promise<Measured>): Promise<Measured> {
  const all: Measured[] = [];
  while (all.length < times) all.push(await once());
  return all.sort((a, b) => a.seconds - b.seconds)[times >> 1]!;
}

export function show(measured: Measured | undefined): string {
  return measured
    ? `${measured.seconds.toFixed(measured.seconds < 2 ? 2 : 1)} s, ${Math.round(measured.megabytes)} MB`
    : '';
}

/** Prints a Markdown table a row at a time. */
export function startTable(...titles: string[]): (...cells: string[]) => void {
  const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);
  console.log();
  row(...titles);
  row(...titles.map(() => '---'));
  return row;
}

/** A target with its outcome. A miss makes the benchmark exit 1. */
export function target(text: string, met: boolean): string {
  if (!met) process.exitCode = 1;
  return `${text}: ${met ? 'met' : 'MISSED'}`;
}

/** A file of the reference data, if there is any. */
export function referenceFile(name: string): string | undefined {
  const folder = process.env.SUMDRIFT_REFERENCE_DATA;
  return folder ? path.resolve(folder, name) : undefined;
}

/** The target of taking at most `most` times as long as the other build; empty where there is none. */
export function ratioTarget(ours: Measured, other: Measured | undefined, most: number): string {
  const ratio = other && ours.seconds / other.seconds;
  return ratio ? target(`${ratio.toFixed(2)} × of at most ${most} ×`, ratio <= most) : '';
}
