import { isAscii, isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { TextDecoder } from 'node:util';
import { explainFileError, InputError } from './errors.js';
import { shownPath } from './files.js';
import { formatInteger } from './format.js';

interface DecodeOptions {
  /** The encoding of a file with no byte-order mark. */
  encoding?: string;
  /** Told when an encoding had to be assumed. */
  notice?: (message: string) => void;
}

const MAX_TEXT_BYTES = 16 * 2 ** 20;
const CHUNK_BYTES = 2 ** 17;
const NAME_IT = 'Save it as UTF-8, or name its encoding with --encoding (such as windows-1251 or shift_jis).';

/** The whole of a small text file, decoded as `textChunks` does. */
export function readText(path: string, options: DecodeOptions & { maxBytes?: number } = {}): string {
  return [...textChunks(path, options, options.maxBytes ?? MAX_TEXT_BYTES)].join('');
}

/**
 * A text file in pieces that end between characters. A byte-order mark decides the encoding; then the
 * option; then the bytes: UTF-16, UTF-8, or Windows-1252 where they read as a Western language.
 */
export function* textChunks(
  path: string,
  options: DecodeOptions = {},
  maxBytes = Infinity,
): Generator<string> {
  const file = shownPath(path);
  let line = 1;
  const fail: Fail = (problem, remedy, before) => {
    const place = before === undefined ? undefined : `line ${line + countLines(before)}`;
    throw new InputError({ file, place, problem, remedy });
  };
  let decode: Decode | undefined;
  let size = 0;
  for (const bytes of byteChunks(path)) {
    size += bytes.length;
    if (size > maxBytes)
      fail(`the file is over the limit of ${formatInteger(maxBytes)} bytes`, 'Use a smaller one.');
    const first = !decode;
    decode ??= chooseDecoder(bytes, options.encoding, fail, (text) => options.notice?.(`${file}: ${text}`));
    const text = first ? decode(bytes).replace(/^\uFEFF+/, '') : decode(bytes);
    line += countLines(text);
    if (text) yield text;
  }
}

/** Ends with an empty chunk, which tells a decoder that nothing follows. Each chunk is valid until the next. */
function* byteChunks(path: string): Generator<Buffer> {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(path, 'r');
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (let length = -1; length !== 0;) {
      length = fs.readSync(descriptor, buffer);
      yield buffer.subarray(0, length);
    }
  } catch (error) {
    throw explainFileError(error, shownPath(path));
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

type Decode = (bytes: Buffer) => string;
/** `before` is the part of the current chunk that precedes the fault. */
type Fail = (problem: string, remedy: string, before?: string) => never;

function chooseDecoder(
  head: Buffer,
  named: string | undefined,
  fail: Fail,
  notify: (text: string) => void,
): Decode {
  const mark = head.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') fail('the file is in UTF-32', 'Save it as UTF-8.');
  let encoding = named === undefined ? undefined : canonicalName(named, fail);
  if (mark.startsWith('efbbbf')) encoding = 'utf-8';
  else if (mark.startsWith('fffe')) encoding = 'utf-16le';
  else if (mark.startsWith('feff')) encoding = 'utf-16be';
  encoding ??= unmarkedUtf16(head);

  if (encoding === 'windows-1252') return fromWindows1252;
  if (encoding === 'utf-8') return utf8Decoder(fail);
  if (encoding === undefined) {
    if (head.subarray(0, 64).includes(0)) fail('this is not a text file', 'Check the path and its ending.');
    return utf8Decoder(fail, notify);
  }
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (bytes) => {
    try {
      return decoder.decode(bytes, { stream: bytes.length > 0 });
    } catch {
      return fail(`the text is not valid ${encoding}, or is cut short`, NAME_IT);
    }
  };
}

/** Python's spellings, which the WHATWG labels lack. */
const ALIASES = new Map([
  ['utf-8-sig', 'utf-8'],
  ['latin-1', 'latin1'],
  ['utf-16-le', 'utf-16le'],
  ['utf-16-be', 'utf-16be'],
  ['mac-roman', 'macintosh'],
  ['cp932', 'shift_jis'],
]);

function canonicalName(name: string, fail: Fail): string {
  try {
    return new TextDecoder(ALIASES.get(name.toLowerCase().replaceAll('_', '-')) ?? name).encoding;
  } catch {
    return fail(`"${name}" is not a known encoding`, 'Use a name such as utf-8, windows-1252 or shift_jis.');
  }
}

/** Headers and keys are mostly ASCII, which in UTF-16 has a zero in every other byte. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const pairs = Math.min(head.length, 64) >> 1;
  let [even, odd] = [0, 0];
  for (let pair = 0; pair < pairs; pair++) {
    if (head[2 * pair] === 0) even++;
    if (head[2 * pair + 1] === 0) odd++;
  }
  if (Math.abs(even - odd) <= pairs / 2) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** With `notify`, it turns to Windows-1252 where the first text beyond ASCII is not UTF-8. */
function utf8Decoder(fail: Fail, notify?: (text: string) => void): Decode {
  let carried = Buffer.alloc(0);
  let found: 'ascii' | 'utf-8' | 'windows-1252' = notify ? 'ascii' : 'utf-8';
  return (chunk) => {
    const joined = carried.length > 0 ? Buffer.concat([carried, chunk]) : chunk;
    const bytes = joined.subarray(0, chunk.length > 0 ? lastCharacterStart(joined) : undefined);
    carried = Buffer.from(joined.subarray(bytes.length));
    if (isAscii(bytes)) return bytes.toString('latin1');
    if (found !== 'windows-1252' && isUtf8(bytes)) {
      found = 'utf-8';
      return bytes.toString();
    }
    const asUtf8 = bytes.toString();
    const invalid = asUtf8.match(/\uFFFD/g)?.length ?? 0;
    const valid = asUtf8.match(/[\u0080-\uFFFC]/g)?.length ?? 0;
    if (found === 'utf-8' || valid >= invalid) {
      const before = asUtf8.slice(0, asUtf8.search(invalid > 0 ? /\uFFFD/ : /[\u0080-\uFFFC]/));
      fail('the text is part UTF-8 and part another encoding, or is cut short', NAME_IT, before);
    }
    const text = fromWindows1252(bytes);
    const foreign = text.search(NOT_WESTERN);
    if (foreign >= 0) fail('the text is neither UTF-8 nor Windows-1252', NAME_IT, text.slice(0, foreign));
    if (found === 'ascii')
      notify?.('not UTF-8, so read as Windows-1252. If letters look wrong, use --encoding.');
    found = 'windows-1252';
    return text;
  };
}

/** Where a last character of several bytes, which may go on in the next chunk, begins. */
function lastCharacterStart(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3) && bytes[at]! >= 0x80; at--) {
    if (bytes[at]! >= 0xc0) return at;
  }
  return bytes.length;
}

/** Bytes that Windows-1252 leaves unassigned, or whole words beyond ASCII, as in Cyrillic or Japanese. */
const NOT_WESTERN = /[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{5}|(?:ƒ.){3}/;
const BYTES_80_TO_9F = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** By hand, since some releases of Node decode this label as Latin-1 and so lose curly quotes and €. */
function fromWindows1252(bytes: Buffer): string {
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (byte) => BYTES_80_TO_9F[byte.charCodeAt(0) - 0x80]!);
}
