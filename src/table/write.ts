import fs from 'node:fs';
import { explainFileError, InputError } from '../base/errors.js';
import { pendingFile, shownPath } from '../base/files.js';
import type { PendingFile } from '../base/files.js';
import type { Field } from './column.js';
import { rowGroups } from './encoder.js';
import type { Encoder } from './encoder.js';
import { formatOf } from './formats.js';
import type { Format } from './formats.js';
import type { Table } from './table.js';

const ENCODERS: Record<Exclude<Format, 'xlsx'>, () => Promise<Encoder>> = {
  parquet: async () => (await import('./parquet/write.js')).encodeParquet,
  csv: async () => (await import('./text/write.js')).delimitedEncoder(','),
  tsv: async () => (await import('./text/write.js')).delimitedEncoder('\t'),
  json: async () => (await import('./text/write.js')).encodeJson,
  jsonl: async () => (await import('./text/write.js')).encodeJsonLines,
  arrow: async () => (await import('./arrow/write.js')).encodeArrow,
};

/**
 * Writes the format that the path's ending names, in bounded memory. The file appears whole or not at all.
 * Parquet and Arrow keep `metadata`; a function is called after the last batch.
 */
export async function writeTable(
  path: string,
  fields: readonly Field[],
  batches: AsyncIterable<Table> | Iterable<Table>,
  metadata: Record<string, string> | (() => Record<string, string>) = {},
): Promise<void> {
  const file = shownPath(path);
  const format = formatOf(path);
  if (format === undefined || format === 'xlsx') {
    throw new InputError({
      file,
      problem: 'the ending names no format that can be written',
      remedy: 'End the name with .parquet, .csv, .tsv, .json, .jsonl or .arrow.',
    });
  }
  const encode = await ENCODERS[format]();
  const pieces = encode(
    fields,
    rowGroups(fields, batches),
    typeof metadata === 'function' ? metadata : () => metadata,
  );
  let pending: PendingFile | undefined;
  try {
    pending = pendingFile(path);
    const descriptor = fs.openSync(pending.temporary, 'wx');
    try {
      for await (const piece of pieces) fs.writeFileSync(descriptor, piece);
    } finally {
      fs.closeSync(descriptor);
    }
    pending.commit();
  } catch (error) {
    pending?.discard();
    throw explainFileError(error, file);
  }
}
