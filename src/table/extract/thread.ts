import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { codeOf, messageOf } from '../../base/errors.js';
import { shippedFile } from '../../base/package.js';
import { MAX_EXTRACTION_BYTES, MAX_EXTRACTION_SECONDS } from '../limits.js';
import { type ExtractReply, type ExtractRequest, megabytes, overLimit, refusal } from './extraction.js';

const WATCH_MS = 50;

/**
 * Extracts one file at a time on a second thread. There a parser can be stopped when it takes too much time or memory,
 * its warnings stay out of stdout, and the globals that PDF.js installs stay out of a program that uses the library.
 */
export class ExtractionThread {
  #worker: Worker | undefined;

  constructor(private readonly limits = { bytes: MAX_EXTRACTION_BYTES, seconds: MAX_EXTRACTION_SECONDS }) {}

  async extract(request: ExtractRequest): Promise<ExtractReply> {
    const worker = (this.#worker ??= startWorker());
    const { bytes, seconds } = this.limits;
    const tooLarge = overLimit(`${megabytes(bytes)} of memory when unpacked`).detail;
    const stop = new AbortController();
    // A thread's `resourceLimits` do not count buffers, which is where a PDF's streams are unpacked.
    const ceiling = process.memoryUsage.rss() + bytes;
    const deadline = performance.now() + seconds * 1000;
    const watch = setInterval(() => {
      if (process.memoryUsage.rss() > ceiling) stop.abort(tooLarge);
      if (performance.now() > deadline) stop.abort(overLimit(`${seconds} seconds to read`).detail);
    }, WATCH_MS);
    try {
      worker.postMessage(request);
      const [reply] = (await once(worker, 'message', { signal: stop.signal })) as [ExtractReply];
      return reply;
    } catch (error) {
      await this.close();
      if (stop.signal.aborted) return stop.signal.reason as ExtractReply;
      if (codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY') return tooLarge;
      return refusal(`the parser failed (${messageOf(error)})`, 'Export the file again.').detail;
    } finally {
      clearInterval(watch);
    }
  }

  async close(): Promise<void> {
    await this.#worker?.terminate();
    this.#worker = undefined;
  }
}

function startWorker(): Worker {
  const worker = new Worker(shippedFile('dist/bin/extract-worker.cjs'), {
    stdout: true,
    stderr: true,
    execArgv: [],
  });
  worker.stdout.resume();
  worker.stderr.resume();
  // A parser can still fail after its answer, and an error with no listener would end the process.
  return worker.on('error', () => {});
}
