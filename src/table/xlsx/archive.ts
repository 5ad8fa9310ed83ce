/** The xlsx library fills every gap in a sheet with empty cells, so the sheets are measured before it gets them. */
import { InputError } from '../../base/errors.js';
import { formatInteger } from '../../base/format.js';
import { MAX_SPARSE_CELLS, MAX_WORKBOOK_BYTES } from '../limits.js';
import { uncompressedArchive, xmlParts } from '../zip.js';

export function tooLarge(file: string, limit = `${MAX_WORKBOOK_BYTES / 2 ** 20} MB unpacked`): InputError {
  return new InputError({
    file,
    problem: `the workbook is over the limit of ${limit}`,
    remedy: 'Save the sheet as CSV, which has no limit of size.',
  });
}

/** The XML parts of a workbook, as an archive with no compression. */
export function checkedArchive(zip: Buffer, file: string): Buffer {
  const parts = xmlParts(zip, MAX_WORKBOOK_BYTES);
  if (!parts) throw tooLarge(file);
  const cells = Object.values(parts).reduce((sum, xml) => sum + spannedCells(xml), 0);
  if (cells > MAX_SPARSE_CELLS)
    throw tooLarge(file, `${formatInteger(MAX_SPARSE_CELLS)} cells, empty ones included`);
  return uncompressedArchive(parts);
}

const ADDRESSED_TAG = /<(?:\w{1,20}:)?(?:c|row)\s[^<>]{0,2000}>/g;

/** The last row times the last column with a value. Cells that are only formatted close their own tag. */
function spannedCells(xml: Buffer): number {
  let [rows, columns] = [0, 1];
  for (const [tag] of xml.toString('latin1').matchAll(ADDRESSED_TAG)) {
    const [, letters = '', digits = '0'] = /\sr\s*=\s*["']([A-Z]*)(\d+)/.exec(tag) ?? [];
    rows = Math.max(rows, Number(digits));
    let column = 0;
    for (const letter of letters) column = column * 26 + letter.charCodeAt(0) - 64;
    if (!tag.endsWith('/>')) columns = Math.max(columns, column);
  }
  return rows * columns;
}
