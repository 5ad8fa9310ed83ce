/** Reads a table on a second thread. `read-worker.ts` is the other end. */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { tableFromIPC } from 'apache-arrow';
import { shippedFile } from '../base/package.js';
import type { ReadOptions } from './options.js';
import type { Table } from './table.js';

export interface WorkerRequest {
  path: string;
  options: Omit<ReadOptions, 'notice'>;
}

export interface WorkerReply {
  /** The table as an Arrow stream. */
  bytes: Uint8Array;
  notices: string[];
}

/** Undefined if it failed for any reason. The caller then reads the file itself, and so gets the real error. */
export async function readInWorker(
  path: string,
  { notice, ...options }: ReadOptions,
): Promise<Table | undefined> {
  try {
    const workerData: WorkerRequest = { path, options };
    const thread = new Worker(shippedFile('dist/bin/read-worker.cjs'), { workerData });
    const [reply] = (await Promise.race([once(thread, 'message'), once(thread, 'exit')])) as [
      WorkerReply | number,
    ];
    if (typeof reply === 'number') return undefined;
    for (const message of reply.notices) notice?.(message);
    return tableFromIPC(reply.bytes);
  } catch {
    return undefined;
  }
}
