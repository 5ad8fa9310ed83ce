import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { explainFileError, StoppedError } from '../base/errors.js';
import { shownPath, writeAtomic } from '../base/files.js';
import { testSpecSchema } from '../config/suite-file.js';
import { COLUMN_TYPES } from '../table/column.js';
import { LineFile } from './line-file.js';
import { isLocked, type Lock, tryLock } from './lock.js';
import { runMetaSchema } from './run-meta.js';
import { runFile } from './runs.js';
import { checkFormat, readJson, type Store } from './store.js';

const HEADER = 'run.json';

const headerSchema = runMetaSchema
  .pick({
    format: true,
    id: true,
    name: true,
    started_at: true,
    row_id: true,
    app: true,
    git_commit: true,
    embeddings: true,
    rejudged: true,
    recheck: true,
    probe: true,
    tried: true,
    addition: true,
    limited_from: true,
    tournament: true,
    shard: true,
    supersedes: true,
    meta: true,
  })
  .extend({
    judge: runMetaSchema.shape.judge.unwrap(),
    documents: runMetaSchema.shape.documents.unwrap(),
    seed: z.number(),
    /** The documents' further columns. */
    extra_fields: z.array(z.object({ name: z.string(), type: z.enum(COLUMN_TYPES) })),
    /** How the documents were chosen, so that `--resume` can check that they are still the same. */
    limit: z.int().optional(),
    summaries_file: z.string().optional(),
    /** What was asked for once the run is closed. */
    set_baseline: z.boolean().optional(),
    no_test: z.boolean().optional(),
    /** Its calls go through the Batch API, where some may be under way. */
    batch: z.boolean().optional(),
    /** Workers make its calls. The queue's address may hold a password, so it is not kept. */
    queued: z.boolean().optional(),
    testing: z
      .object({
        baselines: z.array(z.string()).readonly(),
        tests: z.union([z.string(), z.array(testSpecSchema).readonly()]),
        runConfig: z.string(),
        includeTags: z.array(z.string()).readonly(),
        excludeTags: z.array(z.string()).readonly(),
        requireTags: z.array(z.string()).readonly(),
        maxUnscoredShare: z.number(),
        judgeCheck: z.enum(['on_failure', 'always', 'never']),
        failFast: z.boolean(),
      })
      .partial()
      .optional(),
    /** Why the endpoint stopped the run, if it did. */
    stopped: z.string().optional(),
  });
export type JournalHeader = z.infer<typeof headerSchema>;

export interface JournalListing {
  folder: string;
  header: JournalHeader;
  /** Its run is stored, and the journal was kept because some rows are worth another try. */
  closed: boolean;
  /** A live process is working on it. */
  running: boolean;
}

/** Oldest first. */
export function listJournals(store: Store): JournalListing[] {
  const listings = store.list('journals').flatMap((id) => {
    const folder = store.path('journals', id);
    const file = path.join(folder, HEADER);
    try {
      const header = readJson(file, headerSchema);
      checkFormat(header.format, file);
      return [
        {
          folder,
          header,
          closed: fs.existsSync(runFile(store, header.id)),
          running: isLocked(path.join(folder, 'lock')),
        },
      ];
    } catch (error) {
      // No header: it is just being made or removed by another process, and holds no paid call.
      if (fs.existsSync(file)) throw error;
      return [];
    }
  });
  return listings.sort((a, b) => (a.header.started_at < b.header.started_at ? -1 : 1));
}

/**
 * A run in the making: a copy of its documents, and the result of every call as it arrives. One process has it
 * at a time. What documents and entries hold is the pipeline's business.
 */
export class Journal<Document, Entry> {
  readonly #lock: Lock;
  readonly #documents: LineFile;
  readonly #entries: LineFile;
  readonly #linesOf: (number[] | undefined)[] = [];
  #open = true;

  constructor(readonly folder: string) {
    const lock = tryLock(path.join(folder, 'lock'));
    if (!lock)
      throw new StoppedError(
        `another process is working on ${shownPath(folder)}`,
        'Wait for it to finish, or end it.',
      );
    this.#lock = lock;
    this.#documents = new LineFile(path.join(folder, 'documents.jsonl'));
    this.#entries = new LineFile(path.join(folder, 'calls.jsonl'), (line, number) => {
      try {
        this.#note((JSON.parse(line) as [number, Entry])[0], number);
      } catch {
        // A power cut can leave a hole in the middle of a file. That call is made again.
      }
    });
  }

  get documentCount(): number {
    return this.#documents.length;
  }

  get entryCount(): number {
    return this.#entries.length;
  }

  addDocument(document: Document): void {
    this.#documents.append(JSON.stringify(document));
  }

  document(index: number): Document {
    return JSON.parse(this.#documents.read(index)) as Document;
  }

  /** Until it has a header, a journal cannot be resumed; so the documents reach the disk first. */
  writeHeader(header: JournalHeader): void {
    this.#documents.sync();
    writeAtomic(path.join(this.folder, HEADER), `${JSON.stringify(header, null, 2)}\n`);
  }

  append(document: number, entry: Entry): void {
    this.#note(document, this.#entries.append(JSON.stringify([document, entry])));
  }

  entries(document: number): Entry[] {
    return (this.#linesOf[document] ?? []).map(
      (line) => (JSON.parse(this.#entries.read(line)) as [number, Entry])[1],
    );
  }

  /** Returns once every entry is on the disk. */
  sync(): void {
    this.#entries.sync();
  }

  /** Flushes and lets go; the journal can be resumed. */
  close(): void {
    if (!this.#open) return;
    try {
      this.sync();
    } finally {
      this.#release();
    }
  }

  remove(): void {
    removeJournal(this.folder, () => this.#release());
  }

  #release(): void {
    this.#open = false;
    this.#documents.close();
    this.#entries.close();
    this.#lock.release();
  }

  #note(document: number, line: number): void {
    (this.#linesOf[document] ??= []).push(line);
  }
}

/** The header goes first, so that a crash halfway leaves nothing that looks resumable. */
export function removeJournal(folder: string, release: () => void = () => {}): void {
  try {
    fs.rmSync(path.join(folder, HEADER), { force: true });
    release();
    fs.rmSync(folder, { recursive: true, force: true });
  } catch (error) {
    throw explainFileError(error, shownPath(folder));
  }
}
