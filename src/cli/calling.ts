import type { SingleBar } from 'cli-progress';
import { InterruptedError } from '../base/errors.js';
import type { CallingOptions } from '../run/engines/engine.js';
import { EXIT } from './exit.js';
import { isInteractive, type Output } from './output.js';

/** Runs a job that calls models: shows a progress bar on a terminal, and stops the job cleanly on a signal. */
export async function whileCalling<T>(
  output: Output,
  job: (options: Required<Pick<CallingOptions, 'signal' | 'progress'>>) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const bar = isInteractive(process.stderr) && !output.quiet ? await makeBar() : undefined;
  const stop = (signal: 'SIGINT' | 'SIGTERM'): void => {
    bar?.stop();
    // Every result is in the journal already, so there is nothing to wait for.
    if (controller.signal.aborted) process.exit(EXIT[signal]);
    output.notice('Stopping, and keeping what is on the wire. A second signal stops at once.');
    controller.abort(new InterruptedError(signal));
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  try {
    return await job({
      signal: controller.signal,
      progress({ done, total, failed }) {
        if (!bar || controller.signal.aborted) return;
        const payload = { failed: failed > 0 ? `, ${failed} failed` : '' };
        if (bar.isActive) bar.update(done, payload);
        else bar.start(total, done, payload);
        if (done === total) bar.stop();
      },
    });
  } finally {
    bar?.stop();
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
}

async function makeBar(): Promise<SingleBar> {
  const { default: progress } = await import('cli-progress');
  const format = '{bar} {value}/{total} documents{failed}, {eta_formatted} left';
  const formatTime: typeof progress.Format.TimeFormat = (seconds, options, round) =>
    Number.isFinite(seconds) ? progress.Format.TimeFormat(seconds, options, round) : '?';
  return new progress.SingleBar(
    { format, formatTime, barsize: 30, etaBuffer: 200, clearOnComplete: true, linewrap: true },
    progress.Presets.shades_classic,
  );
}
