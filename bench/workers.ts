import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { hasRedis, startRedis } from '../tests/support/redis.js';
import { measure, scratch, show, startTable, SUMDRIFT, target } from './support/measure.js';
import { project, startEndpoint } from './support/workload.js';

const DOCUMENTS = 1920;
const LATENCY_MS = 200;
const CALLS_PER_WORKER = 16;

/** Whole `run --queue` processes, with the workers already up. Redis and the endpoint are on loopback. */
export async function workers(): Promise<void> {
  if (!hasRedis) return console.error('Workers were not measured: redis-server is not installed.');
  const row = startTable('work', 'limit', 'sumdrift', 'target');
  let alone: number | undefined;
  for (const count of [1, 4]) {
    const redis = await startRedis(scratch());
    const endpoint = await startEndpoint(LATENCY_MS);
    const folder = project(DOCUMENTS, endpoint.url, CALLS_PER_WORKER);
    const children = Array.from({ length: count }, () => spawnWorker(folder, redis.url));
    try {
      await Promise.all(children.map(serving));
      const measured = await measure([...SUMDRIFT, 'run', '--queue', redis.url], folder);
      if (endpoint.calls !== 2 * DOCUMENTS) throw new Error(`the workers made ${endpoint.calls} calls`);
      const speedup = alone && alone / measured.seconds;
      alone ??= measured.seconds;
      row(
        `${DOCUMENTS.toLocaleString('en')} documents, ${LATENCY_MS} ms a call, ${count} x ${CALLS_PER_WORKER} calls at once`,
        `${((endpoint.calls * LATENCY_MS) / 1000 / (count * CALLS_PER_WORKER)).toFixed(1)} s`,
        show(measured),
        speedup ? `${speedup.toFixed(2)}x; ${target('3.2x one worker', speedup >= 3.2)}` : '',
      );
    } finally {
      for (const child of children) child.kill('SIGKILL');
      endpoint.close();
      await redis.kill();
    }
  }
}

function spawnWorker(cwd: string, url: string): ChildProcess {
  const args = [...SUMDRIFT.slice(1), 'worker', '--queue', url, '--concurrency', String(CALLS_PER_WORKER)];
  return spawn(SUMDRIFT[0]!, args, { cwd, env: {}, stdio: ['ignore', 'ignore', 'pipe'] });
}

async function serving(worker: ChildProcess): Promise<void> {
  const said = String(await once(worker.stderr!, 'data'));
  if (!said.startsWith('Serving')) throw new Error(`a worker did not start: ${said}`);
}
