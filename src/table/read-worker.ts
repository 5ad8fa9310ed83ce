import { parentPort, workerData } from 'node:worker_threads';
import { tableToIPC } from 'apache-arrow';
import type { WorkerReply, WorkerRequest } from './read-in-worker.js';
import { inputOf } from './input.js';
import { delimitedSource } from './text/csv.js';
import { readInferred } from './text/inferred-table.js';

const { path, options } = workerData as WorkerRequest;
const notices: string[] = [];
const input = inputOf(path, { ...options, notice: (message) => notices.push(message) });
const bytes = tableToIPC(readInferred(input, delimitedSource(input)));
parentPort!.postMessage({ bytes, notices } satisfies WorkerReply, [bytes.buffer as ArrayBuffer]);
