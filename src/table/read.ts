import fs from 'node:fs';
import { extname } from 'node:path';
import { explainFileError } from '../base/errors.js';
import { damaged } from './declared-types.js';
import { documentFormatOf, type Format, formatOf } from './formats.js';
import { type Input, inputOf, selected } from './input.js';
import type { ReadOptions, TableSource } from './options.js';
import { type Chunk, fieldsOf, fromChunks, type Table } from './table.js';
import { openInferred, type RawSource, readInferred } from './text/inferred-table.js';

const READERS: Record<Format | 'folder', (input: Input) => Promise<TableSource | RawSource>> = {
  parquet: async (input) =>
    (await import('./parquet/read.js')).openParquet(input).catch(damaged(input, 'Parquet')),
  arrow: async (input) => (await import('./arrow/read.js')).openArrow(input).catch(damaged(input, 'Arrow')),
  xlsx: async (input) => (await import('./xlsx/read.js')).workbookSource(input),
  csv: async (input) => (await import('./text/csv.js')).delimitedSource(input),
  tsv: async (input) => (await import('./text/csv.js')).delimitedSource(input),
  json: async (input) => (await import('./text/json.js')).jsonSource(input, 'json'),
  jsonl: async (input) => (await import('./text/json.js')).jsonSource(input, 'jsonl'),
  folder: async (input) => (await import('./folder.js')).openFolder(input),
};

/** Opens a file or a folder of documents and settles its column types, for reading in batches. */
export async function openTable(path: string, options: ReadOptions = {}): Promise<TableSource> {
  const input = inputOf(path, options);
  const source = await READERS[checkedFormat(input)](input);
  return 'fields' in source ? source : openInferred(input, source);
}

/** The whole table, with only `options.columns` where that is given. */
export async function readTable(path: string, options: ReadOptions = {}): Promise<Table> {
  return collect(await openInMemory(path, options));
}

/** As `openTable`, but a format that states no types is parsed once and kept, in place of being parsed twice. */
export async function openInMemory(path: string, options: ReadOptions = {}): Promise<TableSource> {
  const input = inputOf(path, options);
  const source = await READERS[checkedFormat(input)](input);
  return 'fields' in source ? source : sourceOf(readInferred(input, source));
}

/** Below this, starting a thread costs more than it saves. */
const MIN_WORKER_BYTES = 8 * 2 ** 20;

/**
 * As `openInMemory` for a large CSV or TSV file, whose rows are parsed on a second thread while the caller does other
 * work. Undefined for any other file.
 */
export async function openInWorker(
  path: string,
  options: ReadOptions = {},
): Promise<{ names: readonly string[]; source: Promise<TableSource> } | undefined> {
  const input = inputOf(path, options);
  const format = checkedFormat(input);
  if ((format !== 'csv' && format !== 'tsv') || fs.statSync(path).size < MIN_WORKER_BYTES) return undefined;
  const raw = (await READERS[format](input)) as RawSource;
  const { readInWorker } = await import('./read-in-worker.js');
  const source = readInWorker(path, input.options).then((table) =>
    sourceOf(table ?? readInferred(input, raw)),
  );
  return { names: raw.names(), source };
}

function sourceOf(table: Table): TableSource {
  const fields = fieldsOf(table);
  return {
    fields,
    metadata: {},
    placeOf: (row) => `row ${row + 1}`,
    // eslint-disable-next-line @typescript-eslint/require-await
    async *batches(columns) {
      yield table.select(selected(fields, columns).map(({ name }) => name));
    },
  };
}

/** All rows of an opened file as one table. */
export async function collect(source: TableSource, columns?: readonly string[]): Promise<Table> {
  const chunks: Chunk[] = [];
  for await (const table of source.batches(columns))
    for (const { numRows, data } of table.batches) chunks.push({ rows: numRows, columns: data.children });
  return fromChunks(selected(source.fields, columns), chunks);
}

const FORMATS =
  'Parquet (.parquet), CSV (.csv, .tsv), JSON (.json, .jsonl), Arrow (.arrow, .feather) or Excel (.xlsx)';

const NAME_THE_FOLDER = 'If it is a document, put it in a folder, and name the folder.';

/** The first bytes, as Latin-1, of what gets handed in under a wrong ending. */
const SIGNATURES: { start: string; what: string; format?: Format; remedy: string }[] = [
  { start: 'PAR1\x15', what: 'a Parquet file', format: 'parquet', remedy: 'Give it the ending .parquet.' },
  { start: 'ARROW1\0', what: 'an Arrow file', format: 'arrow', remedy: 'Give it the ending .arrow.' },
  {
    start: 'PK\x03\x04',
    what: 'a workbook or zip archive',
    format: 'xlsx',
    remedy: 'Give a workbook the ending .xlsx; unpack an archive.',
  },
  { start: '\x1f\x8b', what: 'compressed with gzip', remedy: 'Unpack it first.' },
  {
    start: '\xd0\xcf\x11\xe0',
    what: 'an .xls workbook, or one with a password',
    remedy: 'Save it as .xlsx with no password, or as CSV.',
  },
  { start: '%PDF-', what: 'a PDF', remedy: NAME_THE_FOLDER },
  { start: '<!DOCTYPE', what: 'a web page', remedy: 'Download the file itself, not the page that shows it.' },
  {
    start: 'version https://git-lfs',
    what: 'a Git LFS pointer, not the file itself',
    remedy: 'Run "git lfs pull".',
  },
];

function checkedFormat({ path, file, error: refusal }: Input): Format | 'folder' {
  const head = Buffer.alloc(32);
  try {
    const stats = fs.statSync(path);
    if (stats.isDirectory()) return 'folder';
    if (!stats.isFile())
      throw refusal('this is a pipe or device, which cannot be read twice', 'Save it to a file first.');
    if (stats.size === 0)
      throw refusal('the file is empty', 'Check the path, and the step that wrote the file.');
    const descriptor = fs.openSync(path, 'r');
    fs.readSync(descriptor, head);
    fs.closeSync(descriptor);
  } catch (error) {
    throw explainFileError(error, file);
  }
  const start = head.toString('latin1');
  const format = formatOf(path);
  if (documentFormatOf(path) === 'docx') throw refusal('this is a Word file', NAME_THE_FOLDER);
  const found = SIGNATURES.find((signature) => start.startsWith(signature.start));
  if (found && (!found.format || found.format !== format))
    throw refusal(`this is ${found.what}`, found.remedy);
  if ((format === 'parquet' && !start.startsWith('PAR')) || (format === 'xlsx' && !found)) {
    throw refusal(
      `the content is not what the ending ${extname(path)} says`,
      `Give it the ending of its format: ${FORMATS}.`,
    );
  }
  if (format) return format;
  throw refusal(
    'the ending names no format that can be read',
    `Use ${FORMATS}, or a folder of .txt, .md, .pdf, .docx or .html files.`,
  );
}
