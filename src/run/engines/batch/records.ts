import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { withFileErrors, writeAtomic } from '../../../base/files.js';
import { OUTPUT_FORMATS } from '../../../config/endpoint.js';
import { readJson } from '../../../store/store.js';

const recordSchema = z.object({
  /** Ours. It is in the batch's metadata, and on every entry that comes of it. */
  tag: z.string().regex(/^\w+$/),
  /** The endpoint's. Absent while it is not known whether the batch was created. */
  id: z.string().optional(),
  file_id: z.string(),
  /** Seconds since 1970. */
  created_at: z.number(),
  /** The fingerprint of the app, judge or embeddings that the requests were made with. */
  fingerprint: z.string().optional(),
  format: z.enum(OUTPUT_FORMATS).optional(),
  /** The requests have no system message. */
  folded: z.boolean().optional(),
  /** Estimated prompt tokens: its own, and with those that the run had waiting for the same model. */
  tokens: z.number(),
  enqueued: z.number(),
  /** Each call's document and key. */
  calls: z.array(z.tuple([z.int().nonnegative(), z.string()])).min(1),
});
export type BatchRecord = z.infer<typeof recordSchema>;

/** The batches of a journal that are not yet collected: a file each, written before the batch is created. */
export class BatchRecords {
  readonly #folder: string;

  constructor(journalFolder: string) {
    this.#folder = path.join(journalFolder, 'batches');
    withFileErrors(this.#folder, () => fs.mkdirSync(this.#folder, { recursive: true }));
  }

  list(): BatchRecord[] {
    const names = fs.readdirSync(this.#folder).filter((name) => name.endsWith('.json'));
    return names.map((name) => readJson(path.join(this.#folder, name), recordSchema));
  }

  fileOf({ tag }: BatchRecord): string {
    return path.join(this.#folder, `${tag}.json`);
  }

  save(record: BatchRecord): void {
    writeAtomic(this.fileOf(record), `${JSON.stringify(record)}\n`);
  }

  remove(record: BatchRecord): void {
    fs.rmSync(this.fileOf(record), { force: true });
  }

  /** An empty input file. It takes the place of any of that name that a killed process left. */
  input(name: string): InputFile {
    return new InputFile(path.join(this.#folder, `${name}.jsonl`));
  }
}

export class InputFile {
  bytes = 0;

  constructor(readonly path: string) {
    this.remove();
  }

  append(line: Buffer): void {
    withFileErrors(this.path, () => fs.appendFileSync(this.path, line));
    this.bytes += line.length;
  }

  remove(): void {
    fs.rmSync(this.path, { force: true });
  }
}
