/**
 * The LZ4 frame format, in which pandas compresses Feather files. Checksums are not verified.
 * lz4js does not serve: it turns a match that points outside the data into zeros, with no error. Nor does the block
 * decoder of hyparquet-compressors: in a frame, a block may copy from the one before it.
 */

const MAGIC = 0x184d2204;
const [BLOCK_CHECKSUM, CONTENT_SIZE, DICTIONARY] = [0x10, 0x08, 0x01];
const STORED = 0x80000000;

type Literal = (from: number, length: number) => void;
type Match = (distance: number, length: number) => void;

export function decodeLz4Frame(frame: Uint8Array, maxBytes: number): Uint8Array {
  // The frame need not state its size, so a first walk measures it, before anything is allocated.
  let size = 0;
  const count = (_: number, length: number): void => void (size += length);
  walk(frame, count, count);
  if (size > maxBytes) throw new Error(`a buffer unpacks to over the limit of ${maxBytes} bytes`);

  const output = new Uint8Array(size);
  let end = 0;
  walk(
    frame,
    (from, length) => {
      while (length-- > 0) output[end++] = frame[from++]!;
    },
    (distance, length) => {
      if (distance === 0 || distance > end) throw new Error('an LZ4 match points outside the data');
      // Byte by byte, since a match may overlap what it produces.
      for (; length > 0; length--, end++) output[end] = output[end - distance]!;
    },
  );
  return output;
}

function walk(frame: Uint8Array, literal: Literal, match: Match): void {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== MAGIC) throw new Error('not an LZ4 frame');
  const flags = view.getUint8(4);
  let at = 7 + (flags & CONTENT_SIZE ? 8 : 0) + (flags & DICTIONARY ? 4 : 0);
  const extended = (length: number): number => {
    for (let more = length === 15; more; more = frame[at++] === 255) length += view.getUint8(at);
    return length;
  };
  for (let header; (header = view.getUint32(at, true)) !== 0;) {
    at += 4;
    const end = at + (header % STORED);
    if (header >= STORED) literal(at, end - at);
    while (header < STORED && at < end) {
      const token = view.getUint8(at++);
      const length = extended(token >> 4);
      literal(at, length);
      at += length;
      if (at > end) throw new Error('an LZ4 block runs past its end');
      if (at === end) break;
      const distance = view.getUint16(at, true);
      at += 2;
      match(distance, extended(token & 15) + 4);
    }
    at = end + (flags & BLOCK_CHECKSUM ? 4 : 0);
  }
}
