import { parentPort, workerData } from 'node:worker_threads';
import { tableToIPC } from 'apache-arrow';
import type { Reply, Request } from './aside.js';
import { inputOf } from './names.js';
import { delimitedSource } from './text/csv.js';
import { readUntyped } from './text/untyped.js';

const { path, options } = workerData as Request;
const notices: string[] = [];
const input = inputOf(path, { ...options, notice: (message) => notices.push(message) });
const bytes = tableToIPC(readUntyped(input, delimitedSource(input)));
parentPort!.postMessage({ bytes, notices } satisfies Reply, [bytes.buffer as ArrayBuffer]);
