import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { codeOf, explainFileError, InputError, messageOf } from '../base/errors.js';
import { shownPath, writeAtomic } from '../base/files.js';

export const STORE_FOLDER = '.sumdrift';
export const STORE_FORMAT = 1;

export const MARKER = 'store.json';
export const markerSchema = z.object({ format: z.int() });

export type Area =
  | 'runs'
  | 'verdicts'
  | 'baselines'
  | 'tournaments'
  | 'journals'
  | 'incoming'
  | 'locks'
  | 'index/runs'
  | 'index/verdicts';

/** A folder of plain files. Nothing in it is changed once written, but for journals and the disposable index. */
export class Store {
  constructor(readonly folder: string) {
    if (!this.exists) return;
    const marker = path.join(folder, MARKER);
    checkFormat(readJson(marker, markerSchema).format, marker);
  }

  get exists(): boolean {
    return fs.existsSync(path.join(this.folder, MARKER));
  }

  /** Reading never creates a store; whatever writes calls this first. */
  create(): void {
    if (!this.exists)
      writeAtomic(path.join(this.folder, MARKER), `${JSON.stringify({ format: STORE_FORMAT })}\n`);
  }

  path(area: Area, ...names: string[]): string {
    return path.join(this.folder, area, ...names);
  }

  /** The names in an area that have this ending, without it, sorted. */
  list(area: Area, ending = ''): string[] {
    try {
      const names = fs
        .readdirSync(this.path(area))
        .filter((name) => name.endsWith(ending) && !name.startsWith('.'));
      return names.map((name) => name.slice(0, name.length - ending.length)).sort();
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return [];
      throw explainFileError(error, shownPath(this.path(area)));
    }
  }

  write(area: Area, id: string, value: unknown): void {
    this.create();
    writeAtomic(this.path(area, `${id}.json`), `${JSON.stringify(value)}\n`);
  }

  /** An entry of the index, which spares reading the larger file that it is derived from. */
  async indexed<T>(area: Area, id: string, schema: z.ZodType<T>, derive: () => T | Promise<T>): Promise<T> {
    try {
      return schema.parse(JSON.parse(fs.readFileSync(this.path(area, `${id}.json`), 'utf8')));
    } catch {
      const value = await derive();
      this.index(area, id, value);
      return value;
    }
  }

  index(area: Area, id: string, value: unknown): void {
    try {
      fs.mkdirSync(this.path(area), { recursive: true });
      fs.writeFileSync(this.path(area, `${id}.json`), JSON.stringify(value));
    } catch {
      // A read-only store works without its index, and a torn entry is derived again.
    }
  }
}

/** What `read` gives, or undefined where it fails because `prune` has removed `file` since it was listed. */
export async function unlessRemoved<T>(file: string, read: () => Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (fs.lstatSync(file, { throwIfNoEntry: false })) throw error;
    return undefined;
  }
}

export function newId(): string {
  return randomBytes(6).toString('hex');
}

let lastStamp = 0;

/** The time now, and never the same twice in a process, since the store orders things by it. */
export function timestamp(): string {
  lastStamp = Math.max(lastStamp + 1, Date.now());
  return new Date(lastStamp).toISOString();
}

/** An id that sorts by time. */
export function timedId(time: string): string {
  return `${time.replace(/[-:.]/g, '')}-${newId().slice(0, 6)}`;
}

export function checkFormat(format: number, file: string): void {
  if (format <= STORE_FORMAT) return;
  throw new InputError({
    file: shownPath(file),
    problem: `this has format ${format}, and this version of sumdrift knows formats up to ${STORE_FORMAT}`,
    remedy: 'Upgrade sumdrift.',
  });
}

export function readJson<T>(file: string, schema: z.ZodType<T>): T {
  let text: string;
  try {
    text = fs.readFileSync(file, 'utf8');
  } catch (error) {
    throw explainFileError(error, shownPath(file));
  }
  return parseStored(text, schema, file);
}

export function parseStored<T>(text: string, schema: z.ZodType<T>, file: string): T {
  try {
    return schema.parse(JSON.parse(text), { jitless: true });
  } catch (error) {
    const issue = error instanceof z.ZodError ? error.issues[0] : undefined;
    throw new InputError({
      file: shownPath(file),
      problem: `this file is damaged (${issue ? `${issue.path.join('.')}: ${issue.message}` : messageOf(error)})`,
      remedy: 'Restore it from a copy, or move it out of the store.',
    });
  }
}
