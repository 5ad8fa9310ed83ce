/**
 * A command reads its documents several times, and a tournament opens them once for each app. So extracted texts are
 * kept for the life of the process, in a temporary file, since a folder's texts need not fit in memory.
 */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { explainFileError, messageOf, StoppedError } from '../../base/errors.js';
import { shownPath } from '../../base/files.js';
import type { Extraction, ExtractRequest } from './extraction.js';

export interface CachedExtraction extends Omit<Extraction, 'text'> {
  text: () => string;
}

const cached = new Map<string, CachedExtraction>();
let descriptor: number | undefined;
let end = 0;

/** It changes when the file does. */
export function cacheKey(request: ExtractRequest): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = fs.statSync(request.path);
    return JSON.stringify([request, ino, size, mtimeMs, ctimeMs]);
  } catch (error) {
    throw explainFileError(error, shownPath(request.path));
  }
}

export function fromCache(key: string): CachedExtraction | undefined {
  return cached.get(key);
}

export function addToCache(key: string, { text, ...rest }: Extraction): CachedExtraction {
  const entry = { ...rest, text: textAt(...append(Buffer.from(text))) };
  cached.set(key, entry);
  return entry;
}

function append(bytes: Buffer): [start: number, length: number] {
  const start = end;
  try {
    descriptor ??= openUnnamedFile();
    for (let done = 0; done < bytes.length;)
      done += fs.writeSync(descriptor, bytes, done, bytes.length - done, start + done);
  } catch (error) {
    throw new StoppedError(
      `cannot keep the documents' text in ${os.tmpdir()}: ${messageOf(error)}`,
      'Set TMPDIR to a folder that can be written and has space.',
    );
  }
  end += bytes.length;
  return [start, bytes.length];
}

function textAt(start: number, length: number): () => string {
  return () => {
    const bytes = Buffer.alloc(length);
    fs.readSync(descriptor!, bytes, 0, length, start);
    return bytes.toString();
  };
}

/** With its name removed, the file goes when the process does, even after `kill -9`. */
function openUnnamedFile(): number {
  const file = path.join(os.tmpdir(), `sumdrift-${randomUUID()}`);
  const opened = fs.openSync(file, 'wx+', 0o600);
  fs.unlinkSync(file);
  return opened;
}
