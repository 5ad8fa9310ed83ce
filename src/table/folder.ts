import fs from 'node:fs';
import path from 'node:path';
import { readText } from '../base/decode.js';
import { explainFileError } from '../base/errors.js';
import { plural } from '../base/format.js';
import type { Field } from './column.js';
import { type Input, selected } from './input.js';
import type { TableSource } from './options.js';
import { buildTable } from './table.js';

const ID: Field = { name: 'raw_document_id', type: 'string' };
const TEXT: Field = { name: 'raw_document', type: 'string' };
const ENDING = /\.(?:txt|md)$/i;
const BATCH_CHARACTERS = 2 ** 20;

/** A folder of .txt and .md files: one row a file, in the order of their paths. */
export function openFolder(input: Input): TableSource {
  const files = listDocuments(input);
  const fields = selected([ID, TEXT], input.options.columns);
  // Line ends are those of the machine that checked the files out, and should not change a run.
  const read = (file: string) =>
    readText(path.join(input.path, file), input.options).replaceAll('\r\n', '\n');
  return {
    fields,
    metadata: {},
    placeOf: (row) => files[row] ?? `row ${row + 1}`,
    // eslint-disable-next-line @typescript-eslint/require-await
    async *batches(names) {
      const wanted = selected(fields, names);
      for (let next = 0; next < files.length;) {
        const ids: string[] = [];
        const texts: string[] = [];
        for (let size = 0; size < BATCH_CHARACTERS && next < files.length; next++) {
          ids.push(idOf(files[next]!));
          texts.push(wanted.includes(TEXT) ? read(files[next]!) : '');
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

/** macOS stores an accent apart from its letter, and an id must be the same on every machine. */
function idOf(file: string): string {
  return file.replace(ENDING, '').normalize('NFC');
}

/** Relative paths with forward slashes. Links to files are followed; links to folders, which can loop, are not. */
function listDocuments(input: Input): string[] {
  const { path: root, file, notify } = input;
  const files: string[] = [];
  let others = 0;
  const folders = [''];
  try {
    for (const folder of folders) {
      for (const entry of fs.readdirSync(path.join(root, folder), { withFileTypes: true })) {
        if (entry.name.startsWith('.') || entry.name === '__MACOSX') continue;
        const name = folder + entry.name;
        const isFile = () => entry.isFile() || fs.statSync(path.join(root, name)).isFile();
        if (entry.isDirectory()) folders.push(`${name}/`);
        else if (ENDING.test(name) && isFile()) files.push(name);
        else others++;
      }
    }
  } catch (error) {
    throw explainFileError(error, (error as NodeJS.ErrnoException).path ?? file);
  }
  if (files.length === 0) {
    throw input.error('the folder has no .txt or .md files', 'Add some, or name a file.');
  }
  if (others > 0) notify(`skipped ${plural(others, 'entry', 'entries')} other than .txt and .md files.`);
  return files.sort();
}
