import { DOCUMENT_COLUMN, ID_COLUMN } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { shownPath } from '../base/files.js';
import { digest, SetFingerprint } from '../base/fingerprint.js';
import { suggest } from '../base/suggest.js';
import { clip } from '../base/format.js';
import type { DocumentsConfig } from '../config/schema.js';
import type { Cell, Field } from '../table/column.js';
import type { TableSource } from '../table/options.js';
import { openTable } from '../table/read.js';
import { cellsOf, fieldsOf } from '../table/table.js';
import { type Document, toPlain } from './document.js';

/** Documents that can be read more than once, in bounded memory. Reading checks them. */
export interface DocumentSet {
  file: string;
  extraFields: Field[];
  read(): AsyncIterable<Document>;
  /** Where the documents are the files of a folder. */
  files?: TableSource['files'];
}

export interface DocumentOptions {
  /** The columns that the run itself will have. */
  reserved: readonly string[];
  /** Further columns that the run config declares, and those of them that are text. */
  knownColumns?: readonly string[];
  textColumns?: readonly string[];
  notice: (message: string) => void;
}

/** One row of a batch, by column name. */
export type RowReader = (name: string) => Cell;

export async function* rowsOf(source: TableSource, columns?: readonly string[]): AsyncIterable<RowReader> {
  for await (const batch of source.batches(columns)) {
    const cells = new Map(fieldsOf(batch).map(({ name }) => [name, cellsOf(batch, name)]));
    for (let row = 0; row < batch.numRows; row++) yield (name) => cells.get(name)?.[row] ?? null;
  }
}

export async function openDocuments(config: DocumentsConfig, options: DocumentOptions): Promise<DocumentSet> {
  const {
    path,
    id_column: idColumn = ID_COLUMN,
    text_column: textColumn = DOCUMENT_COLUMN,
    ...reading
  } = config;
  const file = shownPath(path);
  const source = await openTable(path, {
    ...reading,
    textColumns: [idColumn, textColumn, ...(options.textColumns ?? [])],
    knownColumns: [idColumn, textColumn, ...(options.knownColumns ?? [])],
    notice: options.notice,
  });
  const names = source.fields.map(({ name }) => name);
  if (names.length === 0) throw noDocuments(file);
  const lacking = (column: string, key: string): InputError =>
    new InputError({
      file,
      place: 'columns',
      problem: `there is no column "${column}"`,
      remedy: `${suggest(column, names, 'columns')} Name yours in the config: "documents": { "path": "...", "${key}": "..." }.`,
    });
  if (!names.includes(textColumn)) throw lacking(textColumn, 'text_column');
  if (!names.includes(idColumn)) {
    if (config.id_column) throw lacking(idColumn, 'id_column');
    options.notice(hashedIdsNotice(file));
  }
  const extras = source.fields.filter(({ name }) => name !== idColumn && name !== textColumn);
  const extraFields = extras.map(({ name, type }) => {
    let free = name;
    while (options.reserved.includes(free) || (free !== name && names.includes(free)))
      free = `document_${free}`;
    if (free !== name)
      options.notice(`${file}: a run has its own column "${name}", so this one becomes "${free}".`);
    return { name: free, type };
  });
  const idOf = names.includes(idColumn) ? idColumn : undefined;
  return {
    file,
    extraFields,
    files: source.files,
    read: () =>
      readDocuments(source, file, { id: idOf, text: textColumn }, (row) => ({
        extra: extras.map(({ name }) => toPlain(row(name))),
      })),
  };
}

export function hashedIdsNotice(file: string): string {
  return `${file} has no ${ID_COLUMN} column, so each id is a hash of the text. To use a column, set documents.id_column.`;
}

/** Every row must have a text and an id of its own. With no id column, the id comes from the text. */
export async function* readDocuments(
  source: TableSource,
  file: string,
  columns: { id: string | undefined; text: string },
  rest: (row: RowReader) => Omit<Document, 'id' | 'text'>,
): AsyncIterable<Document> {
  const ids = new IdCheck(source, file);
  const repeats = new Map<string, number>();
  for await (const row of rowsOf(source)) {
    const text = String(row(columns.text) ?? '');
    if (!text.trim()) throw ids.error(`"${columns.text}" is empty`, 'Fill it in, or remove the row.');
    let id = columns.id === undefined ? digest(text) : String(row(columns.id) ?? '');
    if (columns.id === undefined) {
      const count = (repeats.get(id) ?? 0) + 1;
      repeats.set(id, count);
      if (count > 1) id = `${id}-${count}`;
    }
    ids.add(id);
    yield { id, text, ...rest(row) };
  }
  if (ids.count === 0) throw noDocuments(file);
}

/** Sees each row's id in turn, and refuses one that is missing or repeated. */
export class IdCheck {
  readonly #rows = new Map<string, number>();

  constructor(
    private readonly source: TableSource,
    private readonly file: string,
  ) {}

  get count(): number {
    return this.#rows.size;
  }

  add(id: string): void {
    if (!id.trim()) throw this.error('the row has no id', 'Give every row an id.');
    const first = this.#rows.get(id);
    if (first !== undefined) {
      throw this.error(
        `duplicate row id "${clip(id, 80)}", first at ${this.source.placeOf(first)}`,
        'Give every document an id of its own.',
      );
    }
    this.#rows.set(id, this.count);
  }

  /** At the row that comes next. */
  error(problem: string, remedy: string): InputError {
    return new InputError({ file: this.file, place: this.source.placeOf(this.count), problem, remedy });
  }
}

export function noDocuments(file: string): InputError {
  return new InputError({
    file,
    problem: 'there are no documents in it',
    remedy: 'Add a row for each document, below a header that names the columns.',
  });
}

export interface Scan {
  count: number;
  /** With those that were not chosen. */
  total: number;
  /** Of ids, texts, further columns and given summaries, in any order. */
  fingerprint: string;
  /** The same, with those that `accepts` turned down. */
  whole: string;
}

export interface Choice {
  /** Only the first so many. */
  limit?: number;
  /** Of those, only the ones whose id this accepts. */
  accepts?: (id: string) => boolean;
}

/** Reads and checks all documents, and hands over the chosen ones. */
export async function scanDocuments(
  documents: DocumentSet,
  { limit = Infinity, accepts }: Choice,
  visit: (document: Document) => void = () => {},
): Promise<Scan> {
  const [fingerprint, whole] = [new SetFingerprint(), new SetFingerprint()];
  let count = 0;
  let seen = 0;
  for await (const document of documents.read()) {
    if (++seen > limit) continue;
    const own = digest(JSON.stringify([document.id, document.text, document.extra, document.summary?.text]));
    whole.add(own);
    if (accepts?.(document.id) === false) continue;
    count++;
    fingerprint.add(own);
    visit(document);
  }
  return { count, total: seen, fingerprint: String(fingerprint), whole: String(whole) };
}
