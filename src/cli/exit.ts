import { CommanderError } from 'commander';
import { InputError, InterruptedError, messageOf, StoppedError } from '../base/errors.js';
import { safeJson, safeLines } from '../report/terminal/style.js';
import type { Published } from '../publish/publish.js';

export const EXIT = {
  passed: 0,
  stored: 0,
  failed: 1,
  badInput: 2,
  inconclusive: 3,
  SIGINT: 130,
  SIGTERM: 143,
} as const;

/** Prints one message for an error, and gives the exit code. */
export function reportFailure(error: unknown, json: boolean): number {
  if (error instanceof CommanderError && error.exitCode === 0) return 0;
  const bad = error instanceof InputError || error instanceof CommanderError;
  const code = bad
    ? EXIT.badInput
    : error instanceof InterruptedError
      ? EXIT[error.signal]
      : EXIT.inconclusive;
  const expected = bad || error instanceof InterruptedError || error instanceof StoppedError;
  const message = expected
    ? messageOf(error)
    : `unexpected error: ${messageOf(error)}\nThis is a bug. A run that was under way can be resumed. SUMDRIFT_DEBUG=1 shows where it happened.`;
  // Commander has printed its own message.
  if (!(error instanceof CommanderError)) process.stderr.write(`sumdrift: ${safeLines(message)}\n`);
  if (process.env.SUMDRIFT_DEBUG && error instanceof Error) process.stderr.write(`${error.stack}\n`);
  if (json) {
    const { alerts, reports } = error instanceof Error ? (error as Published) : {};
    const detail = error instanceof InputError ? error.detail : {};
    process.stdout.write(
      `${safeJson({ format: 1, status: bad ? 'error' : 'inconclusive', error: { message, ...detail }, alerts, reports })}\n`,
    );
  }
  return code;
}
