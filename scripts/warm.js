// Runs the quick commands once on a scratch project, so that their first real start finds them compiled.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const bin = path.join(import.meta.dirname, '..', 'dist', 'bin', 'sumdrift.cjs');
const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'sumdrift-warm-'));

// `run` does not come first, so it is filed under no command's name: what it needs depends on the endpoint.
for (const args of [
  '--help',
  'init',
  '--quiet run --limit 20 --set-baseline',
  '--quiet run --limit 20 --no-test',
  'test',
  'drift',
]) {
  // The environment is left out, so that a CI job's summary does not get these verdicts.
  const { status } = spawnSync(process.execPath, [bin, ...args.split(' ')], {
    cwd,
    env: {},
    stdio: 'ignore',
  });
  if (status !== 0 && status !== 1) break;
}
fs.rmSync(cwd, { recursive: true });
