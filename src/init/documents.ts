// From the user's file or folder to the `documents` of a config.
import fs from 'node:fs';
import path from 'node:path';
import { DOCUMENT_COLUMN, ID_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { clip, plural } from '../base/format.js';
import { withoutUndefined } from '../base/objects.js';
import { suggest } from '../base/suggest.js';
import type { DocumentsConfig } from '../config/schema.js';
import { findIdColumns } from '../documents/id-column.js';
import { noDocuments, rowsOf } from '../documents/read.js';
import { findTextColumn, type TextColumn } from '../documents/text-column.js';
import type { ReadOptions, TableSource } from '../table/options.js';
import { openTable } from '../table/read.js';
import { wordCount } from '../text/words.js';
import { configPath } from './paths.js';

export interface DocumentOptions extends Pick<ReadOptions, 'encoding' | 'decimal' | 'sheet'> {
  /** The user's documents: a table, or a folder of files. Default: sample documents are written. */
  documents?: string;
  /** Default: the column that evidently holds the text. */
  textColumn?: string;
  /** Default: the column that is evidently an id, or else none. */
  idColumn?: string;
}

/** The columns that were chosen, and why. Both are null for a folder. */
export interface ChosenColumns {
  text_column: string | null;
  text_reason: string;
  /** Null too where the table has none, and each id is a hash of the text. */
  id_column: string | null;
  id_reason: string;
}

export interface NewDocuments {
  config: string | DocumentsConfig;
  columns: ChosenColumns;
  notes: string[];
}

interface Choice {
  name: string;
  reason: string;
}

/** No header is as long as this. */
const MAX_HEADER_WORDS = 15;

/** `retry` gives the command that was typed, with a text column. */
export async function chooseDocuments(
  location: string,
  folder: string,
  options: DocumentOptions,
  retry: (textColumn: string) => string,
): Promise<NewDocuments> {
  const file = shownPath(location);
  const reading = withoutUndefined({
    encoding: options.encoding,
    decimal: options.decimal,
    sheet: options.sheet,
  });
  const configOf = (settings: Omit<DocumentsConfig, 'path'>): NewDocuments['config'] => {
    const from = configPath(folder, location);
    return Object.keys(settings).length > 0 ? { path: from, ...settings } : from;
  };
  if (fs.existsSync(location) && fs.statSync(location).isDirectory())
    return { config: configOf(reading), ...describeFolder(location, folder, options) };

  const named = [options.textColumn, options.idColumn].filter((name) => name !== undefined);
  const source = await openDocumentTable(location, {
    ...reading,
    textColumns: [...named, DOCUMENT_COLUMN, ID_COLUMN],
  });
  await requireRows(source, file);
  const givenId = givenColumn(source, file, '--id-column', options.idColumn, ID_COLUMN);
  const text =
    givenColumn(source, file, '--text-column', options.textColumn, DOCUMENT_COLUMN) ??
    (await evidentText(source, file, givenId, retry));
  if (givenId?.name === text.name)
    throw new InputError({
      file,
      problem: `"${text.name}" cannot be both the text and the id`,
      remedy: 'Name another column with --text-column or --id-column.',
    });
  const search = givenId ? undefined : await findIdColumns(source, { except: [text.name] });
  const id = givenId ?? search?.found[0];
  const columns = withoutUndefined({ text_column: text.name, id_column: id?.name });
  return {
    config: configOf({ ...columns, ...reading }),
    columns: {
      text_column: text.name,
      text_reason: text.reason,
      id_column: id?.name ?? null,
      id_reason: id?.reason ?? 'no column is evidently an id, so each id is a hash of the text',
    },
    notes: id
      ? []
      : [
          ...search!.rejected,
          'Documents can be added and reordered, but one whose text is edited counts as new. To use a column as the id, repeat this with --id-column NAME --force before the first run.',
        ],
  };
}

function describeFolder(
  location: string,
  project: string,
  { textColumn, idColumn }: DocumentOptions,
): Omit<NewDocuments, 'config'> {
  if ((textColumn ?? idColumn) !== undefined)
    throw new InputError({
      file: shownPath(location),
      place: textColumn === undefined ? '--id-column' : '--text-column',
      problem: 'a folder has no columns: each of its files is one document',
      remedy: 'Leave the flag out, or give --documents a table.',
    });
  const inside = !path.relative(location, project).startsWith('..');
  return {
    columns: {
      text_column: null,
      text_reason: 'each file is one document',
      id_column: null,
      id_reason: "each file's path in the folder, so a file that is renamed counts as new",
    },
    notes: inside
      ? [
          'The project lies inside the folder of documents, so a README or a report that you save there becomes one.',
        ]
      : [],
  };
}

/**
 * A row that groups the columns, with gaps in it, can stand above the header. A run finds the header by the names in the
 * config, but here none is known yet, so the first row is tried where it holds only names and the next a document.
 */
async function openDocumentTable(location: string, options: ReadOptions): Promise<TableSource> {
  const source = await openTable(location, options);
  if (!source.fields.some(({ name }) => /^column_\d+$/.test(name))) return source;
  const rows: string[][] = [];
  for await (const row of rowsOf(source))
    if (rows.push(source.fields.map(({ name }) => String(row(name) ?? '').trim())) === 2) break;
  const [first = [], second = []] = rows;
  const isName = (cell: string): boolean => /^\D+$/.test(cell) && wordCount(cell) <= 3;
  return first.every(isName) && second.some((cell) => wordCount(cell) > MAX_HEADER_WORDS)
    ? openTable(location, { ...options, knownColumns: first })
    : source;
}

async function requireRows(source: TableSource, file: string): Promise<void> {
  const sentence = source.fields.find(({ name }) => wordCount(name) > MAX_HEADER_WORDS);
  for await (const row of source.fields.length > 0 ? rowsOf(source) : []) {
    // A survey's header is a long question too, so only a column of like texts counts.
    if (!sentence || wordCount(String(row(sentence.name) ?? '')) <= MAX_HEADER_WORDS) return;
    throw new InputError({
      file,
      problem: `the first row reads like a document, not a header: "${clip(sentence.name, 50)}"`,
      remedy: 'Add a first row with a short name for each column.',
    });
  }
  throw noDocuments(file);
}

/** The column that the flag names, or else the one of the name that a run reads by default. */
function givenColumn(
  source: TableSource,
  file: string,
  flag: string,
  given: string | undefined,
  usual: string,
): Choice | undefined {
  const names = source.fields.map(({ name }) => name);
  if (given === undefined)
    return names.includes(usual) ? { name: usual, reason: 'it has the usual name' } : undefined;
  if (names.includes(given)) return { name: given, reason: `named by ${flag}` };
  throw new InputError({
    file,
    place: flag,
    problem: `there is no column "${given}"`,
    remedy: suggest(given, names, 'columns'),
  });
}

async function evidentText(
  source: TableSource,
  file: string,
  id: Choice | undefined,
  retry: (textColumn: string) => string,
): Promise<Choice> {
  const search = await findTextColumn(source, id ? [id.name] : []);
  if (search.chosen) return { name: search.chosen.name, reason: search.reason };
  const { candidates } = search;
  const line = ({ name, words, example }: TextColumn): string =>
    `\n  ${name}: about ${plural(Math.round(words), 'word')}, such as "${clip(example.replace(/\s+/g, ' '), 50)}"`;
  const names = source.fields.map(({ name }) => name);
  throw new InputError({
    file,
    problem:
      candidates.length > 0
        ? `several columns could hold the text to summarize:${candidates.map(line).join('')}`
        : `no column holds sentences to summarize. Its columns are: ${clip(names.join(', '), 400)}`,
    remedy: `Name one with --text-column: ${retry(candidates[0]?.name ?? 'NAME')}`,
  });
}
