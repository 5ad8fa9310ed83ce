import type { Command } from 'commander';
import { plural } from '../../base/format.js';
import type { WorkerOptions } from '../../commands/worker.js';
import { EXIT } from '../exit.js';
import { number } from '../flags.js';
import { Output } from '../output.js';

export function workerCommand(program: Command): void {
  const command = program
    .command('worker')
    .description('make the calls of "run --queue", until stopped')
    .argument('[url]', 'the same as --queue')
    .option(
      '--queue <url>',
      'redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS; the password is never stored or printed (default: SUMDRIFT_QUEUE)',
    )
    .option(
      '--concurrency <n>',
      'the most calls at once over all endpoints, and the ceiling of "auto", which each worker finds anew for each run (default: each endpoint\'s own)',
      number,
    );
  command.action(async (url: string | undefined, flags: WorkerOptions) => {
    const output = new Output(command);
    const { startWorker } = await import('../../commands/worker.js');
    const worker = await startWorker({ ...flags, ...output.workspace, queue: flags.queue ?? url });
    const { queue, endpoints, concurrency } = worker;
    const signalled = firstSignal();
    output.notice(
      `Serving ${endpoints.join(', ')} from ${queue}, up to ${plural(concurrency, 'call')} at once.`,
    );
    await signalled;
    output.notice('Stopping once the calls on the wire are back. A second signal stops at once.');
    const { calls } = await worker.stop();
    output.result({ format: 1, endpoints, calls }, () => `Made ${plural(calls, 'call')}.\n`);
  });
}

/** A second signal ends the process; other workers then take over its calls. */
function firstSignal(): Promise<void> {
  return new Promise((resolve) => {
    let received = false;
    const onSignal = (signal: 'SIGINT' | 'SIGTERM'): void => {
      if (received) process.exit(EXIT[signal]);
      received = true;
      resolve();
    };
    process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  });
}
