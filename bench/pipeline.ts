import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import {
  measure,
  type Measured,
  median,
  OTHER_BUILD,
  ratioTarget,
  show,
  startTable,
  SUMDRIFT,
  target,
} from './support/measure.js';
import { project, startEndpoint } from './support/workload.js';

/** Whole runs against a server on loopback, each with the 21 shipped tests against a baseline. */
export async function pipeline(): Promise<void> {
  const row = startTable('work', 'sumdrift', 'other build', 'promptfoo', 'target');
  const times: Measured[] = [];
  for (const [count, latencyMs, most] of [
    [400, 200, 1.1],
    [4000, 0, 1.5],
  ] as const) {
    const ours = await nightly(SUMDRIFT, count, latencyMs, 3);
    const other = OTHER_BUILD && (await nightly(OTHER_BUILD, count, latencyMs, 3));
    const work = `${count.toLocaleString('en')} documents, ${latencyMs} ms a call`;
    row(work, show(ours), show(other), show(promptfoo(count, latencyMs)), ratioTarget(ours, other, most));
    times.push(ours);
  }
  const large = await nightly(SUMDRIFT, 40_000, 0, 1);
  const flat = large.seconds <= 11 * times[1]!.seconds && large.megabytes <= 2 * times[1]!.megabytes;
  row(
    '40,000 documents, 0 ms a call',
    show(large),
    '',
    '',
    target('11 × the time and 2 × the memory of 4,000', flat),
  );

  const help = (bin: string[]): Promise<Measured> => median(7, () => measure([...bin, '--help'], project(1)));
  const [ours, other] = [await help(SUMDRIFT), OTHER_BUILD && (await help(OTHER_BUILD))];
  row(
    '`--help`',
    show(ours),
    show(other),
    '',
    other ? target('0.15 s more', ours.seconds <= other.seconds + 0.15) : '',
  );
}

async function nightly(bin: string[], count: number, latencyMs: number, times: number): Promise<Measured> {
  const endpoint = await startEndpoint(latencyMs);
  const folder = project(count, endpoint.url);
  await measure([...bin, 'run'], folder);
  const measured = await median(times, () =>
    measure([...bin, 'run', '--judge-check', 'never'], folder, {}, [0, 1]),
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
