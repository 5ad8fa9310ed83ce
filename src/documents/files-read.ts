import { clip } from '../base/format.js';
import type { DocumentFormat } from '../table/formats.js';
import type { FolderFile } from '../table/options.js';
import { wordCount } from '../text/words.js';

export interface FileRead extends Omit<FolderFile, 'text'> {
  words: number;
  /** The start of the text, on one line. */
  opening: string;
}

/** What a dry run shows of a folder of documents, so that a badly read file is seen before it is paid for. */
export interface FilesRead {
  /** The number of files of each format. */
  formats: Partial<Record<DocumentFormat, number>>;
  first: FileRead[];
  /** The files with suspiciously few words. */
  short: FileRead[];
}

const FIRST_FILES = 5;
const OPENING_CHARACTERS = 120;
/** Of a page, or of a file that has no pages. */
const FEW_WORDS = 20;

export function describeFiles(files: Iterable<FolderFile>): FilesRead {
  const found: FilesRead = { formats: {}, first: [], short: [] };
  for (const { text, ...file } of files) {
    const start = text.trimStart().slice(0, 4 * OPENING_CHARACTERS);
    const read = {
      ...file,
      words: wordCount(text),
      opening: clip(start.replace(/\s+/g, ' ').trim(), OPENING_CHARACTERS),
    };
    found.formats[file.format] = (found.formats[file.format] ?? 0) + 1;
    if (found.first.length < FIRST_FILES) found.first.push(read);
    if (read.words < FEW_WORDS * (file.pages ?? 1)) found.short.push(read);
  }
  return found;
}
