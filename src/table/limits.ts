/** What the readers refuse. docs/reference/input-files.md lists these. */
import { InputError } from '../base/errors.js';
import { formatInteger } from '../base/format.js';

export const MAX_COLUMNS = 10_000;
/** Of one row of a CSV or JSON file. */
export const MAX_ROW_CHARACTERS = 32_000_000;
export const MAX_NESTING = 64;
/** Of JSON that is not a plain array of rows, and so is parsed whole. */
export const MAX_WHOLE_JSON_CHARACTERS = 128_000_000;
/** Of the XML in an xlsx file. */
export const MAX_WORKBOOK_BYTES = 256 * 2 ** 20;
/** Of one Parquet column chunk or Arrow buffer, unpacked. */
export const MAX_UNPACKED_BYTES = 2 ** 30;
/** Of one Parquet row group or Arrow record batch. */
export const MAX_GROUP_ROWS = 25_000_000;
/** Rows times columns of a worksheet or of JSON, where a few bytes can stand for many empty cells. */
export const MAX_SPARSE_CELLS = 50_000_000;

/** Of a PDF or DOCX file. */
export const MAX_DOCUMENT_BYTES = 100 * 2 ** 20;
export const MAX_HTML_BYTES = 16 * 2 ** 20;
export const MAX_PDF_PAGES = 2_000;
/** Of the XML in a DOCX file. */
export const MAX_DOCX_UNPACKED_BYTES = 32 * 2 ** 20;
/** Of the elements in an HTML file. */
export const MAX_HTML_NESTING = 1_000;
/** Of the text of one PDF, DOCX or HTML file. */
export const MAX_EXTRACTED_CHARACTERS = 16_000_000;
/** What extracting one file may take. A PDF does not state its unpacked size, so only these two bound it. */
export const MAX_EXTRACTION_BYTES = 2 ** 30;
export const MAX_EXTRACTION_SECONDS = 120;

export function rowTooLong(file: string, line: number, limit: number): InputError {
  return new InputError({
    file,
    place: `line ${line}`,
    problem: `the row is over the limit of ${formatInteger(limit)} characters`,
    remedy: 'Look for a quote or bracket that is never closed, or shorten the row.',
  });
}
