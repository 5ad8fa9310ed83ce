/** What the thread that extracts text is asked, and what it answers. */
import { InputError, type Problem } from '../../base/errors.js';
import { formatInteger } from '../../base/format.js';
import type { DocumentFormat } from '../formats.js';
import { MAX_HTML_NESTING } from '../limits.js';

export interface ExtractRequest {
  path: string;
  format: Exclude<DocumentFormat, 'txt' | 'md'>;
  /** Of HTML that declares none. */
  encoding?: string;
}

export interface Extraction {
  text: string;
  pages: number | null;
  /** What was left out or assumed. */
  notices: string[];
}

export type ExtractReply = Extraction | Problem;

/** A fault of the file at hand. `extractAll` adds the file's name. */
export function refusal(problem: string, remedy: string): InputError {
  return new InputError({ problem, remedy });
}

export function overLimit(limit: string): InputError {
  return refusal(`the file is over the limit of ${limit}`, 'Split it, or save its text as a .txt file.');
}

export function tooDeep(): InputError {
  return overLimit(`${formatInteger(MAX_HTML_NESTING)} levels of nesting`);
}

export function damagedFile(cause: string): InputError {
  return refusal(`the file is damaged (${cause})`, 'Download or export it again.');
}

export function encryptedFile(): InputError {
  return refusal('the file is encrypted', 'Save a copy with no password.');
}

export function megabytes(bytes: number): string {
  return `${bytes / 2 ** 20} MB`;
}
