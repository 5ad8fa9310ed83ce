/**
 * The xlsx library unpacks with no limit and fills every gap in a sheet with empty cells, so a small file can
 * exhaust memory. The archive is therefore unpacked and measured here, and the library gets the checked parts.
 * fflate cannot do the unpacking: it cuts a part off, with no error, at the size that the archive claims for it.
 */
import { inflateRawSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { codeOf, InputError } from '../../base/errors.js';
import { formatInteger } from '../../base/format.js';
import { MAX_SPARSE_CELLS, MAX_WORKBOOK_BYTES } from '../limits.js';

const DIRECTORY_END = Buffer.from('PK\x05\x06');
const STORED = 0;

export function tooLarge(file: string, limit = `${MAX_WORKBOOK_BYTES / 2 ** 20} MB unpacked`): InputError {
  return new InputError({
    file,
    problem: `the workbook is over the limit of ${limit}`,
    remedy: 'Save the sheet as CSV, which has no limit of size.',
  });
}

/** The XML parts of a workbook, as an archive with no compression. */
export function checkedArchive(zip: Buffer, file: string): Buffer {
  const end = zip.lastIndexOf(DIRECTORY_END);
  if (end < 0) throw new Error('the archive has no directory');
  const parts: Record<string, Buffer> = {};
  let [bytes, cells] = [0, 0];
  let entry = zip.readUInt32LE(end + 16);
  for (let left = zip.readUInt16LE(end + 10); left > 0; left--) {
    const name = zip.subarray(entry + 46, entry + 46 + zip.readUInt16LE(entry + 28));
    if (/\.(?:xml|rels)$/.test(name.toString())) {
      const content = unpack(zip, entry, MAX_WORKBOOK_BYTES - bytes);
      if (!content) throw tooLarge(file);
      bytes += content.length;
      cells += spannedCells(content);
      if (cells > MAX_SPARSE_CELLS)
        throw tooLarge(file, `${formatInteger(MAX_SPARSE_CELLS)} cells, empty ones included`);
      parts[name.toString()] = content;
    }
    entry += 46 + name.length + zip.readUInt16LE(entry + 30) + zip.readUInt16LE(entry + 32);
  }
  const { buffer, byteOffset, length } = zipSync(parts, { level: STORED });
  return Buffer.from(buffer, byteOffset, length);
}

/** The content of a directory entry, or undefined where it is over `maxBytes`, whatever size it claims. */
function unpack(zip: Buffer, entry: number, maxBytes: number): Buffer | undefined {
  const header = zip.readUInt32LE(entry + 42);
  const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
  const packed = zip.subarray(start, start + zip.readUInt32LE(entry + 20));
  if (zip.readUInt16LE(entry + 10) === STORED) return packed.length > maxBytes ? undefined : packed;
  try {
    return inflateRawSync(packed, { maxOutputLength: Math.max(1, maxBytes) });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') return undefined;
    throw error;
  }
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
