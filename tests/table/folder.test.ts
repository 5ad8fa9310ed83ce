import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { readBothWays } from './support.js';

test('text and Markdown files are rows, in the order of their paths', async () => {
  const folder = scratch({
    'b.MD': 'one\r\ntwo',
    'a/v1.2.txt': Buffer.from('\uFEFFcafé', 'utf16le'),
    '007.txt': '',
    '.hidden.txt': 'no',
    'scan.pdf': 'no',
  });
  const { values, source, notices } = await readBothWays(folder);
  expect(values).toEqual({ raw_document_id: ['007', 'a/v1.2', 'b'], raw_document: ['', 'café', 'one\ntwo'] });
  expect(source.placeOf(1)).toBe('a/v1.2.txt');
  expect(notices).toMatch(/skipped 1 entry/);
});

test('a folder with no documents is refused', async () => {
  await expect(readBothWays(scratch({ 'a.png': 'x' }))).rejects.toThrow(
    /no .txt, .md, .pdf, .docx or .html files/,
  );
});
