import { expect, test } from 'vitest';
import { cli, editConfig, rowsOf } from '../support/cli.js';
import { scratch, writeFiles } from '../support/scratch.js';
import { fixture, pdf, typed } from '../table/extract-support.js';

async function projectWith(files: Record<string, unknown>) {
  const folder = scratch();
  await cli(folder, 'init');
  writeFiles(`${folder}/docs`, files);
  editConfig(folder, (config) => void (config.documents = 'docs'));
  return folder;
}

test('a dry run shows what was read, with no warning of a parser and no escape code of a document', async () => {
  const folder = await projectWith({
    'a.docx': fixture('libreoffice.docx'),
    'b.pdf': pdf([`${typed('Only four words here')} xyz`, '']),
    'c.html': `<p>\x1b[2J${'word '.repeat(30)}`,
  });
  const json = await cli(folder, 'run --dry-run --json');
  const short = { file: 'b.pdf', format: 'pdf', pages: 2, words: 4, opening: 'Only four words here' };
  expect(JSON.parse(json.stdout).files).toMatchObject({
    formats: { docx: 1, pdf: 1, html: 1 },
    first: [{ file: 'a.docx', pages: null }, short, { file: 'c.html' }],
    short: [short],
  });
  expect(json.stderr).not.toContain('Warning');
  const { stdout } = await cli(folder, 'run --dry-run');
  expect(stdout).toContain('Read 3 files: 1 .docx, 1 .pdf, 1 .html');
  expect(stdout).toMatch(/Few words in 1 file.*\n +b.pdf: 2 pages, 4 words\n +Only four words here/);
  expect(stdout).not.toContain('\x1b[2J');
});

test('a run stops at files that cannot be read, and stores the text of those that can', async () => {
  const folder = await projectWith({ 'a.pdf': fixture('scanned.pdf'), 'b.pdf': fixture('encrypted.pdf') });
  expect((await cli(folder, 'run', 2)).stderr).toMatch(/a.pdf: .*scanned[^]*b.pdf: .*encrypted/);
  writeFiles(folder, { 'docs/a.pdf': fixture('chromium.pdf'), 'docs/b.pdf': fixture('libreoffice.pdf') });
  await cli(folder, 'run --no-test');
  expect(await rowsOf(folder)).toMatchObject(
    ['a.pdf', 'b.pdf'].map((id) => ({
      raw_document_id: id,
      raw_document: expect.stringContaining('Zürich'),
    })),
  );
});

test('a project from init reads PDFs beside text files, and one without document_formats is told how', async () => {
  const folder = await projectWith({ 'a.txt': 'Some text.', 'a.pdf': fixture('chromium.pdf') });
  expect(JSON.parse((await cli(folder, 'run --dry-run --json')).stdout).documents).toBe(2);
  editConfig(folder, (config) => void delete config.document_formats);
  const { stdout, stderr } = await cli(folder, 'run --dry-run --json');
  expect(JSON.parse(stdout).documents).toBe(1);
  expect(stderr).toContain('document_formats');
});
