import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readText } from '../../src/base/decode.js';
import { fileWith } from './support.js';

const TEXT = 'café “5 €”\n';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const WINDOWS = Buffer.from('caf\xe9 \x935 \x80\x94\n', 'latin1');
const CYRILLIC = Buffer.from('a\n\xcf\xf0\xe8\xe2\xe5\xf2', 'latin1');

test.each([
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16LE', utf16(`\uFEFF${TEXT}`)],
  ['UTF-16BE', utf16(`\uFEFF${TEXT}`).swap16()],
  ['UTF-16 with no mark', utf16(TEXT)],
  ['Windows-1252', WINDOWS],
])('%s', (_, bytes) => {
  expect(readText(fileWith('a.txt', bytes))).toBe(TEXT);
});

test('Windows-1252 is noticed even after a long stretch of ASCII', () => {
  const notices: string[] = [];
  const file = fileWith('a.txt', Buffer.concat([Buffer.alloc(300_000, 'a'), WINDOWS]));
  expect(readText(file, { notice: (text) => notices.push(text) }).slice(300_000)).toBe(TEXT);
  expect(notices).toEqual([expect.stringContaining('Windows-1252')]);
});

test('a character may lie across two chunks', () => {
  fc.assert(
    fc.property(fc.nat(8), fc.string({ unit: fc.constantFrom(...'aé東😀'), minLength: 6 }), (short, tail) => {
      const text = 'a'.repeat(2 ** 17 - short) + tail;
      expect(readText(fileWith('a.txt', text)) === text).toBe(true);
    }),
    { numRuns: 30 },
  );
});

test('another code page needs its name', () => {
  const file = fileWith('a.txt', CYRILLIC);
  expect(() => readText(file)).toThrow(/line 2: .*neither UTF-8 nor.*\n.*--encoding/);
  expect(readText(file, { encoding: 'cp1251' })).toBe('a\nПривет');
  expect(() => readText(file, { encoding: 'klingon' })).toThrow(/not a known encoding/);
});

test('mixed encodings, binary content, a large file and a missing one are refused', () => {
  expect(() => readText(fileWith('a', Buffer.concat([Buffer.from(TEXT.repeat(2)), WINDOWS])))).toThrow(
    /line 3: .*part UTF-8/,
  );
  expect(() => readText(fileWith('a', Buffer.from([1, 0, 0, 2, 3, 4])))).toThrow(/not a text file/);
  expect(() => readText(fileWith('a', 'abcd'), { maxBytes: 3 })).toThrow(/limit of 3 bytes/);
  expect(() => readText(`${fileWith('a', '')}x`)).toThrow(/no such file/);
});
