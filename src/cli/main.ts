import { codeOf, StoppedError } from '../base/errors.js';
import { EXIT, reportFailure } from './exit.js';
import { createProgram } from './program.js';

const wantsJson = process.argv.includes('--json');

// A reader that has seen enough, such as `head`, must not change the exit code.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') process.exitCode ||= EXIT.inconclusive;
  });
}
// Node's own exit code for a crash is 1, which would read as a regression.
process.on('uncaughtException', (error) => process.exit(reportFailure(error, wantsJson)));

// With nothing left to wait for, Node would end an unfinished command with 0, which reads as a pass.
const stalled = (): void =>
  process.exit(
    reportFailure(
      new StoppedError(
        'the command stopped halfway, with nothing left to wait for',
        'If you use plugins, look for a promise that never settles.',
      ),
      wantsJson,
    ),
  );
process.once('beforeExit', stalled);

void createProgram()
  .parseAsync()
  .catch((error) => (process.exitCode = reportFailure(error, wantsJson)))
  .finally(() => process.off('beforeExit', stalled));
