import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { jsonLines } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

export const AWKWARD =
  'Sie sagte "grüß Gott" und \'$(id)\' `id` {x} {raw_document} $& \\n 100% über Äpfel & Öl.';

export const textOf = (id: number | string) => `Plant ${id} raised its output in March. It hired staff.`;

export const rows = (count: number) =>
  Array.from({ length: count }, (_, i) => ({ raw_document_id: `d${i}`, raw_document: textOf(i) }));

/** A project with one app, the builtin judge, and a suite that only needs a scored row. */
export function appProject(
  app: object,
  documents: object[],
  files: Record<string, unknown> = {},
  config: object = {},
) {
  return scratch({
    'documents.jsonl': jsonLines(documents),
    'sumdrift.json': { documents: 'documents.jsonl', apps: { mine: { backoff_ms: 1, ...app } }, ...config },
    ...files,
  });
}

export function linesOf(folder: string, name: string) {
  const file = path.join(folder, name);
  return fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
}

/** A zombie has ended, though nothing may have reaped it yet. */
export function isRunning(pid: string) {
  if (process.platform !== 'linux')
    return /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid]).stdout.toString());
  try {
    return !/\) [ZX] /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export const PATIENCE = { timeout: 30_000 };
