// `npm start`: the main job on the shipped project. The first time, a run is made for the baseline.
// The seeds are fixed, so that the gate's one false alarm in a hundred never greets a newcomer.
// `npm start -- ARGS` is `sumdrift ARGS`.
import { spawnSync } from 'node:child_process';
import path from 'node:path';

const bin = path.join(import.meta.dirname, '..', 'dist', 'bin', 'sumdrift.cjs');

function sumdrift(args, stdout = 'inherit') {
  const result = spawnSync(process.execPath, [bin, ...args], {
    stdio: ['inherit', stdout, 'inherit'],
    encoding: 'utf8',
  });
  if (result.status !== 0) process.exit(result.status ?? 3);
  return result.stdout;
}

const args = process.argv.slice(2);
if (args.length === 0 && JSON.parse(sumdrift(['baseline', '--json'], 'pipe')).baseline.length === 0) {
  sumdrift(['run', '--no-test', '--set-baseline', '--seed', '1']);
  console.log();
}
sumdrift(args.length > 0 ? args : ['run', '--seed', '2']);
