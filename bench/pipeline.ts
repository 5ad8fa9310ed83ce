import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { measure, type Measured, median, show, startTable, SUMDRIFT, target } from './support/measure.js';
import { CONCURRENCY, project, startEndpoint } from './support/workload.js';

/** Whole runs against a server on loopback, each with the 21 shipped tests against a baseline. */
export async function pipeline(): Promise<void> {
  const row = startTable('work', 'limit', 'sumdrift', 'promptfoo', 'target');

  const slow = await nightly(400, 200, 3);
  const limit = (800 * 0.2) / CONCURRENCY;
  row(
    '400 documents, 200 ms a call',
    `${limit.toFixed(1)} s`,
    show(slow),
    show(promptfoo(400, 200)),
    target('1.3x the limit', slow.seconds <= 1.3 * limit),
  );

  const fast = await nightly(4000, 0, 3);
  const peer = promptfoo(4000, 0);
  const faster = peer ? `${target('5x faster', fast.seconds * 5 <= peer.seconds)}; ` : '';
  row(
    '4,000 documents, no latency',
    '',
    show(fast),
    show(peer),
    faster + target('300 MB', fast.megabytes < 300),
  );

  const large = await nightly(40_000, 0, 1);
  row(
    '40,000 documents, no latency',
    '',
    show(large),
    '',
    target(
      '11x the time and 2x the memory of 4,000',
      large.seconds <= 11 * fast.seconds && large.megabytes <= 2 * fast.megabytes,
    ),
  );

  const folder = project(400);
  const builtin = await median(3, () => measure([...SUMDRIFT, 'run'], folder, {}, [0, 1]));
  row('400 documents on `builtin`', '', show(builtin), '', target('5 s', builtin.seconds < 5));
  const test = await median(7, () => measure([...SUMDRIFT, 'test'], folder, {}, [0, 1]));
  row('`test` on two stored runs of 400 rows', '', show(test), '', target('0.6 s', test.seconds <= 0.6));
  const help = await median(7, () => measure([...SUMDRIFT, '--help'], folder));
  row('`--help`', '', show(help), '', target('0.15 s', help.seconds <= 0.15));
}

async function nightly(count: number, latencyMs: number, times: number): Promise<Measured> {
  const endpoint = await startEndpoint(latencyMs);
  const folder = project(count, endpoint.url);
  await measure([...SUMDRIFT, 'run'], folder);
  const measured = await median(times, () =>
    measure([...SUMDRIFT, 'run', '--judge-check', 'never'], folder, {}, [0, 1]),
  );
  endpoint.close();
  if (endpoint.calls !== 2 * count * (times + 1)) throw new Error(`sumdrift made ${endpoint.calls} calls`);
  return measured;
}

/** Only where promptfoo is on the PATH, and only with no network but loopback. */
function promptfoo(count: number, latencyMs: number): Measured | undefined {
  const bin = (process.env.PATH ?? '')
    .split(path.delimiter)
    .map((folder) => path.join(folder, 'promptfoo'))
    .find(fs.existsSync);
  if (!bin) return undefined;
  const script = [
    process.execPath,
    ...process.execArgv,
    path.join(import.meta.dirname, 'support', 'promptfoo.ts'),
    bin,
    String(count),
    String(latencyMs),
  ];
  const isolated = [
    '--map-root-user',
    '--net',
    'sh',
    '-c',
    'ip link set lo up && exec "$@"',
    'sh',
    ...script,
  ];
  try {
    return JSON.parse(execFileSync('unshare', isolated, { encoding: 'utf8' })) as Measured;
  } catch {
    console.error(
      'promptfoo was not measured: it failed, or "unshare" and "ip" could not make a network namespace.',
    );
    return undefined;
  }
}
