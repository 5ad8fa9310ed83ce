import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { clip, formatInteger } from '../base/format.js';
import { onceEach } from '../base/objects.js';
import type { Field } from './column.js';
import { MAX_COLUMNS, MAX_SPARSE_CELLS } from './limits.js';
import type { ReadOptions } from './options.js';

/** The file that a reader works on. */
export interface Input {
  path: string;
  /** The path as messages show it. */
  file: string;
  options: ReadOptions;
  /** Passes a notice on, once however often the file is read. */
  notify: (message: string) => void;
  /** A fault of this file. */
  error: (problem: string, remedy: string, place?: string) => InputError;
}

export function inputOf(path: string, options: ReadOptions): Input {
  const file = shownPath(path);
  const notice = onceEach(options.notice);
  const error: Input['error'] = (problem, remedy, place) => new InputError({ file, place, problem, remedy });
  return { path, file, options: { ...options, notice }, notify: (text) => notice(`${file}: ${text}`), error };
}

/** What pandas and readr call a row index that was saved with no name. */
export const INDEX_NAME = /^(?:Unnamed: 0(?:\.\d+)?|__index_level_\d+__|\.\.\.1)$/;

function fold(name: string): string {
  return name
    .trim()
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '_');
}

/** A function from a header to the caller's spelling of it, if the caller expects it. */
export function knownSpelling(options: ReadOptions): (name: string) => string | undefined {
  const known = [...(options.columns ?? []), ...(options.textColumns ?? []), ...(options.knownColumns ?? [])];
  const exact = new Set(known);
  const folded = new Map(known.map((name) => [fold(name), name]));
  return (name) => (exact.has(name) ? name : name.length > 1000 ? undefined : folded.get(fold(name)));
}

/** The names that a file's columns go by: respelled where known, and all different. */
export function columnNames(input: Input, written: readonly string[], place?: string): string[] {
  checkColumnCount(input, written.length, place);
  const spell = knownSpelling(input.options);
  const taken = new Set(written);
  const seen = new Map<string, string>();
  return written.map((header) => {
    const known = spell(header);
    const name = known !== undefined && !taken.has(known) ? known : header;
    const other = seen.get(name);
    if (other !== undefined) {
      const spellings = other === header ? '' : ` ("${clip(other, 60)}" and "${clip(header, 60)}")`;
      throw input.error(
        `two columns are named "${clip(name, 60)}"${spellings}`,
        'Rename or remove one.',
        place,
      );
    }
    seen.set(name, header);
    return name;
  });
}

export function checkColumnCount({ error }: Input, count: number, place?: string): void {
  if (count <= MAX_COLUMNS) return;
  const problem = `there are more than ${formatInteger(MAX_COLUMNS)} columns, which is the limit`;
  throw error(problem, 'Keep one row a document and one column a value.', place);
}

/** Rows that each bring keys of their own make a table that is far larger than its file. */
export function checkDensity({ error }: Input, cells: number, filled: number): void {
  if (cells <= Math.max(MAX_SPARSE_CELLS, 100 * filled)) return;
  const problem = `the rows share few keys, and would make over ${formatInteger(MAX_SPARSE_CELLS)} cells, nearly all empty`;
  throw error(problem, 'Give the rows the same keys.');
}

/** Those named in `columns`, in file order; all where there is no list. */
export function selected<Named extends Pick<Field, 'name'>>(
  all: readonly Named[],
  columns?: readonly string[],
): Named[] {
  const wanted = columns && new Set(columns);
  return all.filter(({ name }) => !wanted || wanted.has(name));
}
