import { extname } from 'node:path';

export type Format = 'parquet' | 'csv' | 'tsv' | 'json' | 'jsonl' | 'arrow' | 'xlsx';

const ENDINGS = new Map<string, Format>([
  ['.parquet', 'parquet'],
  ['.pq', 'parquet'],
  ['.csv', 'csv'],
  ['.tsv', 'tsv'],
  ['.tab', 'tsv'],
  ['.json', 'json'],
  ['.jsonl', 'jsonl'],
  ['.ndjson', 'jsonl'],
  ['.arrow', 'arrow'],
  ['.arrows', 'arrow'],
  ['.feather', 'arrow'],
  ['.ipc', 'arrow'],
  ['.xlsx', 'xlsx'],
  ['.xlsm', 'xlsx'],
]);

/** The format that a path's ending stands for. */
export function formatOf(path: string): Format | undefined {
  return ENDINGS.get(extname(path).toLowerCase());
}

/** What a file in a folder of documents can be. */
export const DOCUMENT_FORMATS = ['txt', 'md', 'pdf', 'docx', 'html'] as const;
export type DocumentFormat = (typeof DOCUMENT_FORMATS)[number];

export function documentFormatOf(path: string): DocumentFormat | undefined {
  const ending = extname(path).slice(1).toLowerCase();
  return ending === 'htm' ? 'html' : DOCUMENT_FORMATS.find((format) => format === ending);
}
