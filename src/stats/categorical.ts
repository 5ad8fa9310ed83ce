import type { Sample } from './sample.js';

const MAX_LEVELS = 20;

const MAX_LEVEL_LENGTH = 40;

/** Text whose values are few and short is a set of categories. */
export function isCategorical(sample: Sample): boolean {
  return (
    sample.distinct <= MAX_LEVELS &&
    [...sample.counts.keys()].every((level) => String(level).length <= MAX_LEVEL_LENGTH)
  );
}
