import { InputError } from '../../base/errors.js';
import { formatInteger } from '../../base/format.js';

const MIB = 1024 * 1024;
/** The most that S3 takes in one request. Runs are streamed. */
export const MAX_RUN_BYTES = 5 * 1024 * MIB;
/** The limit for whatever is read whole: a verdict, a baseline setting, a page of a listing. */
export const MAX_JSON_BYTES = 64 * MIB;
/** The most objects in one folder of the bucket. */
export const MAX_OBJECTS = 200_000;
/** The most requests at a time. */
export const CONCURRENCY = 8;

export function checkSize(file: string, bytes: number, limit: number): void {
  if (bytes > limit)
    throw new InputError({
      file,
      problem: `this is larger than the limit of ${formatInteger(limit / MIB)} MiB`,
      remedy: 'Move it away, and copy it by other means if it is needed.',
    });
}
