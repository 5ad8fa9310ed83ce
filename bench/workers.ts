import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { hasRedis, startRedis } from '../tests/support/redis.js';
import { measure, type Measured, scratch, show, startTable, SUMDRIFT, target } from './support/measure.js';
import { project, startEndpoint } from './support/workload.js';

const DOCUMENTS = 1920;
const LATENCY_MS = 200;
const CALLS_PER_WORKER = 16;

/**
 * Whole `run --queue` processes, with Redis and the endpoint on loopback. Workers are long-lived, so they have served
 * a run before any is timed.
 */
export async function workers(): Promise<void> {
  if (!hasRedis) return console.error('Workers were not measured: redis-server is not installed.');
  const redis = await startRedis(scratch());
  const endpoint = await startEndpoint(LATENCY_MS);
  const timed = async (documents: number): Promise<Measured> => {
    endpoint.calls = 0;
    const measured = await measure(
      [...SUMDRIFT, 'run', '--queue', redis.url],
      project(documents, endpoint.url),
    );
    if (endpoint.calls !== 2 * documents) throw new Error(`the workers made ${endpoint.calls} calls`);
    return measured;
  };
  const children = Array.from({ length: 4 }, () => spawnWorker(project(1, endpoint.url), redis.url));
  try {
    await Promise.all(children.map(serving));
    await timed(DOCUMENTS / 2);
    const four = await timed(DOCUMENTS);
    await Promise.all(children.slice(1).map(stop));
    const one = await timed(DOCUMENTS);

    const row = startTable('work', 'limit', 'sumdrift', 'target');
    const limit = (2 * DOCUMENTS * LATENCY_MS) / 1000 / CALLS_PER_WORKER;
    const speedup = one.seconds / four.seconds;
    const work = `${DOCUMENTS.toLocaleString('en')} documents, ${LATENCY_MS} ms a call`;
    row(`${work}, one worker of ${CALLS_PER_WORKER} calls`, `${limit.toFixed(1)} s`, show(one), '');
    row(
      'the same, four workers',
      `${(limit / 4).toFixed(1)} s`,
      `${show(four)}, ${speedup.toFixed(2)}x`,
      target('3.2x as fast as one', speedup >= 3.2),
    );
  } finally {
    for (const child of children) child.kill('SIGKILL');
    endpoint.close();
    await redis.kill();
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

async function stop(worker: ChildProcess): Promise<void> {
  if (worker.kill('SIGTERM')) await once(worker, 'exit');
}
