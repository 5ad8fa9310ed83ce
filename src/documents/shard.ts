import { InputError } from '../base/errors.js';
import { digest } from '../base/fingerprint.js';

/** The `index`th of `count` parts of the documents, from 1. */
export interface Shard {
  index: number;
  count: number;
}

const MAX_SHARDS = 10_000;

export function parseShard(text: string): Shard {
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(text) ? text.split('/').map(Number) : [];
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  throw new InputError({
    place: '--shard',
    problem: `"${text}" is no shard`,
    remedy: `Write I/N, from 1/N to N/N, with N at most ${MAX_SHARDS}.`,
  });
}

/** By a hash of the id alone, so a document stays in its shard whatever the order of the file and the other documents. */
export function inShard(id: string, { index, count }: Shard): boolean {
  return Number.parseInt(digest(id).slice(0, 12), 16) % count === index - 1;
}
