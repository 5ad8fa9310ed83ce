import fs from 'node:fs';
import path from 'node:path';
import { readText } from '../base/decode.js';
import { explainFileError } from '../base/errors.js';
import { plural } from '../base/format.js';
import type { Field } from './column.js';
import { DOCUMENT_FORMATS, type DocumentFormat, documentFormatOf } from './formats.js';
import { type Input, selected } from './input.js';
import type { FolderFile, TableSource } from './options.js';
import { buildTable } from './table.js';

const ID: Field = { name: 'raw_document_id', type: 'string' };
const TEXT: Field = { name: 'raw_document', type: 'string' };
const BATCH_CHARACTERS = 2 ** 20;

type Listed = Pick<FolderFile, 'file' | 'format'>;

/** A folder of documents: one row a file, in the order of their paths. */
export async function openFolder(input: Input): Promise<TableSource> {
  const files = chooseDocuments(input);
  const fields = selected([ID, TEXT], input.options.columns);
  const toExtract = files.flatMap(({ file, format }) => (isPlain(format) ? [] : [{ file, format }]));
  const extracted =
    toExtract.length > 0 ? await (await import('./extract/all.js')).extractAll(input, toExtract) : undefined;
  const read = ({ file, format }: Listed): FolderFile => ({
    file,
    format,
    ...(extracted?.get(file)?.() ?? {
      pages: null,
      // Line ends are those of the machine that checked the files out, and should not change a run.
      text: readText(path.join(input.path, file), input.options).replaceAll('\r\n', '\n'),
    }),
  });
  return {
    fields,
    metadata: {},
    placeOf: (row) => files[row]?.file ?? `row ${row + 1}`,
    *files() {
      for (const file of files) yield read(file);
    },
    // eslint-disable-next-line @typescript-eslint/require-await
    async *batches(names) {
      const wanted = selected(fields, names);
      for (let next = 0; next < files.length;) {
        const ids: string[] = [];
        const texts: string[] = [];
        for (let size = 0; size < BATCH_CHARACTERS && next < files.length; next++) {
          ids.push(idOf(files[next]!));
          texts.push(wanted.includes(TEXT) ? read(files[next]!).text : '');
          size += ids.at(-1)!.length + texts.at(-1)!.length;
        }
        yield buildTable(
          wanted.map((field) => ({ ...field, values: field === ID ? ids : texts })),
          ids.length,
        );
      }
    },
  };
}

function isPlain(format: DocumentFormat): format is 'txt' | 'md' {
  return format === 'txt' || format === 'md';
}

/**
 * Only plain text loses its ending, so that `a.pdf` can lie beside `a.docx` and `a.txt`, and no file changes another's id.
 * macOS stores an accent apart from its letter, and an id must be the same on every machine.
 */
function idOf({ file, format }: Listed): string {
  return (isPlain(format) ? file.slice(0, file.lastIndexOf('.')) : file).normalize('NFC');
}

/**
 * A folder of text files often holds the PDFs that they were made from. Reading those unasked would add calls to
 * a project that works, and could fail it.
 */
function chooseDocuments(input: Input): Listed[] {
  const entries = listEntries(input);
  const inFormats = (formats: readonly DocumentFormat[]): Listed[] =>
    entries.flatMap((file) => {
      const format = documentFormatOf(file);
      return format && formats.includes(format) && isFile(input, file) ? [{ file, format }] : [];
    });
  let formats = input.options.formats ?? DOCUMENT_FORMATS.filter(isPlain);
  let files = inFormats(formats);
  if (files.length === 0 && !input.options.formats) files = inFormats((formats = DOCUMENT_FORMATS));
  const endings = (type: Intl.ListFormatType): string =>
    new Intl.ListFormat('en-GB', { type }).format(formats.map((format) => `.${format}`));
  if (files.length === 0)
    throw input.error(`the folder has no ${endings('disjunction')} files`, 'Add some, or name a file.');
  const others = entries.length - files.length;
  const unasked = !input.options.formats && inFormats(DOCUMENT_FORMATS).length > files.length;
  const hint = unasked ? ' To read PDF, DOCX and HTML too, set document_formats in the config.' : '';
  if (others > 0)
    input.notify(
      `skipped ${plural(others, 'entry', 'entries')} other than ${endings('conjunction')} files.${hint}`,
    );
  return files;
}

/** Word keeps `~$name.docx` beside a file for as long as that is open. */
const LOCK_FILE = /^~\$.*\.(?:docx|html?)$/i;

/** Sorted relative paths with forward slashes. Links to folders, which can loop, are not followed. */
function listEntries(input: Input): string[] {
  const entries: string[] = [];
  const folders = [''];
  try {
    for (const folder of folders) {
      for (const entry of fs.readdirSync(path.join(input.path, folder), { withFileTypes: true })) {
        if (entry.name.startsWith('.') || entry.name === '__MACOSX' || LOCK_FILE.test(entry.name)) continue;
        if (entry.isDirectory()) folders.push(`${folder}${entry.name}/`);
        else entries.push(folder + entry.name);
      }
    }
  } catch (error) {
    throw explainFileError(error, (error as NodeJS.ErrnoException).path ?? input.file);
  }
  return entries.sort();
}

/** Links to files are followed. */
function isFile(input: Input, file: string): boolean {
  const location = path.join(input.path, file);
  try {
    return fs.statSync(location).isFile();
  } catch (error) {
    throw explainFileError(error, location);
  }
}
