import type { Field } from './column.js';
import type { DocumentFormat } from './formats.js';
import type { Table } from './table.js';

export interface ReadOptions {
  /** Read only these columns. A name that the file lacks is passed over. Default: all. */
  columns?: readonly string[];
  /** Columns that come back as text whatever they look like, so that the id `007` is not `7`. */
  textColumns?: readonly string[];
  /**
   * Names that the caller expects. A header that differs from one only in case, spaces or hyphens takes its
   * spelling. They also help to find the header below a title.
   */
  knownColumns?: readonly string[];
  /** The encoding of a text file with no byte-order mark. */
  encoding?: string;
  /** The decimal mark, for a file in which `1,234` could be read two ways. */
  decimal?: '.' | ',';
  /** The worksheet of an xlsx file. */
  sheet?: string;
  /** The files of a folder that are documents. Default: .txt and .md, or all formats if it has none of those. */
  formats?: readonly DocumentFormat[];
  /** Told of what was skipped or assumed. */
  notice?: (message: string) => void;
}

/** An opened file, whose columns are known before its rows are read. It holds no file handle. */
export interface TableSource {
  fields: Field[];
  /** The key-value pairs of a Parquet footer or an Arrow schema; empty for other formats. */
  metadata: Record<string, string>;
  /**
   * The rows in file order, in batches of bounded size that all have the same fields. Can be called again.
   * With `only`, the caller needs just those rows, and a reader may give null for the cells of the others.
   */
  batches(columns?: readonly string[], only?: readonly number[]): AsyncIterable<Table>;
  /** Where a row (from 0) stands in the file, for a message: "line 12", "row 12", "notes/a.txt". */
  placeOf(row: number): string;
  /** Of a folder: the file behind each row. */
  files?: () => Iterable<FolderFile>;
}

export interface FolderFile {
  /** The path inside the folder. */
  file: string;
  format: DocumentFormat;
  /** Null for a format that has no fixed pages. */
  pages: number | null;
  text: string;
}
