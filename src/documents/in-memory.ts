import { DOCUMENT_COLUMN, ID_COLUMN } from '../base/columns.js';
import { type Fields, isRecord } from '../base/json.js';
import { suggest } from '../base/suggest.js';
import { inputOf } from '../table/input.js';
import { inBatches, openInferred } from '../table/text/inferred-table.js';
import { freeName, toPlain } from './document.js';
import { type DocumentOptions, type DocumentSet, readDocuments } from './read.js';

/** A document's text, or its row. With no ids, each is a hash of the text. */
export type GivenDocument =
  string | { raw_document: string; raw_document_id?: string | number; [column: string]: unknown };

const NAME = 'the given documents';

/** Documents that the library was given. Their columns get the types that they would have in a JSON file. */
export function documentsInMemory(given: readonly GivenDocument[], options: DocumentOptions): DocumentSet {
  const input = inputOf(NAME, {
    textColumns: [ID_COLUMN, DOCUMENT_COLUMN, ...(options.textColumns ?? [])],
    notice: options.notice,
  });
  const rows = Array.from(given, (document: unknown, i): Fields => {
    const row = typeof document === 'string' ? { [DOCUMENT_COLUMN]: document } : document;
    if (isRecord(row) && typeof row[DOCUMENT_COLUMN] === 'string') return row;
    const found = isRecord(row) ? ` ${suggest(DOCUMENT_COLUMN, Object.keys(row), 'keys')}` : '';
    const remedy = `Give a string, or an object with "${DOCUMENT_COLUMN}".${found}`;
    throw input.error('the document has no text', remedy, `row ${i + 1}`);
  });
  const names = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const source = openInferred(input, {
    unit: 'row',
    dialect: { quotesMeanText: true },
    names: () => names,
    *batches() {
      for (const { rows: part, places } of inBatches(rows))
        yield { places, column: (name) => part.map((row) => (Object.hasOwn(row, name) ? row[name] : null)) };
    },
  });
  const extras = source.fields.filter(({ name }) => name !== ID_COLUMN && name !== DOCUMENT_COLUMN);
  const columns = { id: names.includes(ID_COLUMN) ? ID_COLUMN : undefined, text: DOCUMENT_COLUMN };
  return {
    file: NAME,
    extraFields: extras.map(({ name, type }) => ({
      name: freeName(
        name,
        'document_',
        (free) => options.reserved.includes(free) || (free !== name && names.includes(free)),
      ),
      type,
    })),
    read: () =>
      readDocuments(source, NAME, columns, (row) => ({
        extra: extras.map(({ name }) => toPlain(row(name))),
      })),
  };
}
