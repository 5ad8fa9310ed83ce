/**
 * The xlsx and docx libraries unpack with no limit, so a small file can exhaust memory. An archive is therefore
 * unpacked and measured here, and the library gets the checked parts.
 * fflate cannot do the unpacking: it cuts a part off, with no error, at the size that the archive claims for it.
 */
import { inflateRawSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { codeOf } from '../base/errors.js';

const DIRECTORY_END = Buffer.from('PK\x05\x06');
const STORED = 0;

/** The XML parts of an Office file by name, or undefined where together they are over `maxBytes`. */
export function xmlParts(zip: Buffer, maxBytes: number): Record<string, Buffer> | undefined {
  const end = zip.lastIndexOf(DIRECTORY_END);
  if (end < 0) throw new Error('the archive has no directory');
  const parts: Record<string, Buffer> = {};
  let bytes = 0;
  let entry = zip.readUInt32LE(end + 16);
  for (let left = zip.readUInt16LE(end + 10); left > 0; left--) {
    const name = zip.subarray(entry + 46, entry + 46 + zip.readUInt16LE(entry + 28));
    if (/\.(?:xml|rels)$/.test(name.toString())) {
      const content = unpack(zip, entry, maxBytes - bytes);
      if (!content) return undefined;
      bytes += content.length;
      parts[name.toString()] = content;
    }
    entry += 46 + name.length + zip.readUInt16LE(entry + 30) + zip.readUInt16LE(entry + 32);
  }
  return parts;
}

export function uncompressedArchive(parts: Record<string, Buffer>): Buffer {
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
