import fs from 'node:fs';
import path from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { htmlText } from '../../src/table/extract/html-text.js';
import { ExtractionThread } from '../../src/table/extract/thread.js';
import { joinBrokenWords } from '../../src/table/extract/typography.js';
import { DOCUMENT_FORMATS } from '../../src/table/formats.js';
import type { ReadOptions } from '../../src/table/options.js';
import { openTable } from '../../src/table/read.js';
import { scratch } from '../support/scratch.js';
import { docx, fixture, pdf, picture, typed } from './extract-support.js';
import { fileWith, readBothWays } from './support.js';

async function readFolder(files: Record<string, unknown>, options?: ReadOptions) {
  const { source, notices, values } = await readBothWays(scratch(files), options);
  const texts = Object.fromEntries([...source.files!()].map(({ file, text }) => [file, text]));
  return { texts, notices, ids: values.raw_document_id };
}

const textOf = async (name: string, content: unknown) => (await readFolder({ [name]: content })).texts[name]!;
const latin1 = (text: string) => Buffer.from(text, 'latin1');

describe('files that LibreOffice and Chromium wrote', () => {
  const body = (mark: string, broken = 'internationalization') =>
    `Harbour report The first office filed its final figures in 2023${mark} and the staff found the cash flow sufficient for a long-term lease. ` +
    `Freight to Zürich rose, as the fleet list shows, and the telecommunications ${broken} programme ended. ` +
    'The second column closes with a warning about fuel, which cost 7.25% more than a year before.';
  const table = 'Port\tShips\tTonnes North quay\t12\t340 South quay\t7\t125';
  const note = 'The audit is not finished.';

  test.each([
    ['chromium.pdf', `${body('¹')} ${table} ¹ ${note}`],
    // The table is on the second page. Nothing in the file tells that the one hyphen is not the author's.
    ['libreoffice.pdf', `${body('¹', 'inter-nationalization')} 1 ${note} ${table}`],
    ['libreoffice.docx', `${body('[1]')} ${table} 1. ${note}`],
    ['sources/report.html', `${body('¹')} ${table} ¹ ${note}`],
  ])('%s gives its columns, table, ligatures and footnote in reading order', async (name, expected) => {
    const text = await textOf(name, fixture(name));
    expect(text.replace(/\n+ ?/g, ' ')).toBe(expected);
    expect(text).toContain('lease.\n\nFreight');
    expect(text).toContain('Tonnes\nNorth');
  });

  test('300 pages come whole and in order, and are parsed once until the file changes', async () => {
    const parse = vi.spyOn(ExtractionThread.prototype, 'extract');
    onTestFinished(() => parse.mockRestore());
    const folder = scratch({ 'long.pdf': fixture('300-pages.pdf') });
    const pages = Array.from(
      { length: 300 },
      (_, at) => `Page ${at + 1} opens here.\nPage ${at + 1} closes here.`,
    );
    expect((await readBothWays(folder)).values.raw_document).toEqual([pages.join('\n\n')]);
    expect(parse).toHaveBeenCalledTimes(1);
    fs.writeFileSync(path.join(folder, 'long.pdf'), pdf([typed('New')]));
    expect((await readBothWays(folder)).values.raw_document).toEqual(['New']);
  });
});

describe('which files are documents', () => {
  const files = {
    'a.PDF': pdf([typed('One')]),
    'a.Docx': docx('<w:p><w:r><w:t>Two</w:t></w:r></w:p>'),
    'b/a.HTM': '<p>Three',
    '~$a.Docx': 'lock',
  };

  test('endings have any case and stay in the id, and lock files are left out', async () => {
    expect(await readFolder(files)).toEqual({
      texts: { 'a.PDF': 'One', 'a.Docx': 'Two', 'b/a.HTM': 'Three' },
      ids: ['a.Docx', 'a.PDF', 'b/a.HTM'],
      notices: '',
    });
  });

  test('beside text files they are read only when asked for, and change no id', async () => {
    const mixed = { ...files, 'a.txt': 'Four' };
    expect(await readFolder(mixed)).toMatchObject({
      ids: ['a'],
      notices: expect.stringContaining('skipped 3'),
    });
    expect((await readFolder(mixed, { formats: DOCUMENT_FORMATS })).ids).toEqual([
      'a.Docx',
      'a.PDF',
      'a',
      'b/a.HTM',
    ]);
    expect((await readFolder(mixed, { formats: ['pdf'] })).ids).toEqual(['a.PDF']);
  });
});

test('one error names every file that cannot be read, with its cause', async () => {
  const compound = Buffer.from('d0cf11e0a1b11ae1', 'hex');
  const cidFont = (encoding: string, ordering: string) =>
    `<< /Type /Font /Subtype /Type0 /BaseFont /X /Encoding /${encoding} /DescendantFonts [<< /Type /Font /Subtype /CIDFontType2 /BaseFont /X /FontDescriptor << /FontName /X /Flags 4 >> /CIDSystemInfo << /Registry (Adobe) /Ordering (${ordering}) /Supplement 0 >> >>] >>`;
  const bad: Record<string, [content: unknown, cause: string]> = {
    'scanned.pdf': [fixture('scanned.pdf'), 'it is scanned'],
    'partly.pdf': [fixture('partly-scanned.pdf'), 'is scanned, including page 2'],
    'stamped.pdf': [pdf([`${picture(600)} ${typed('Scanned on Monday')}`]), 'is scanned, including page 1'],
    'encrypted.pdf': [fixture('encrypted.pdf'), 'is encrypted'],
    'cut.pdf': [fixture('chromium.pdf').subarray(0, 9000), 'cut short'],
    'hollow.pdf': ['%PDF-1.4\nnothing\n%%EOF', 'damaged'],
    'stream.pdf': [
      pdf([deflateSync(typed('Fine')), 'not deflated'], { filter: '/FlateDecode' }),
      'page 2 cannot be read',
    ],
    'page.pdf': ['<html>Sign in</html>', 'not a PDF'],
    'empty.pdf': ['', 'is empty'],
    'pointer.pdf': ['version https://git-lfs.github.com/spec/v1\n', 'Git LFS'],
    'pages.pdf': [pdf(Array.from({ length: 2001 }, () => '')), '2,000 pages'],
    'map.pdf': [pdf([typed('AB')], { font: cidFont('90ms-RKSJ-H', 'Japan1') }), 'character map 90ms-RKSJ-H'],
    'glyphs.pdf': [
      pdf(['BT /F 10 Tf 50 700 Td <000100020003> Tj ET'], { font: cidFont('Identity-H', 'Identity') }),
      'which letters',
    ],
    'old.docx': [compound, 'old .doc file'],
    'encrypted.docx': [Buffer.concat([compound, Buffer.from('EncryptedPackage', 'utf16le')]), 'is encrypted'],
    'cut.docx': [fixture('libreoffice.docx').subarray(0, 3000), 'damaged'],
    'sheet.docx': [zipSync({ 'xl/workbook.xml': strToU8('<a/>') }), 'not a Word document'],
    'blank.docx': [docx('<w:p/>'), 'has no text'],
    'bomb.docx': [docx(' '.repeat(33 * 2 ** 20)), '32 MB unpacked'],
    'deep.docx': [docx(`${'<w:ins>'.repeat(20_000)}${'</w:ins>'.repeat(20_000)}`), 'levels of nesting'],
    'app.html': ['<script>render()</script><noscript>Enable scripts</noscript>', 'has no text'],
    'deep.html': ['<div>'.repeat(500_000), '1,000 levels of nesting'],
    'large.html': [Buffer.alloc(17 * 2 ** 20, 'a'), '16 MB'],
    'charset.html': ['<meta charset="martian">a', '"martian" is not a known encoding'],
    'wrong.html': [latin1('<meta charset="utf-8">café au lait'), 'Correct the charset'],
  };
  const files = Object.fromEntries(Object.entries(bad).map(([name, [content]]) => [name, content]));
  const message = await openTable(scratch({ ...files, 'good.html': 'Fine' })).then(String, String);
  for (const [name, [, cause]] of Object.entries(bad))
    expect
      .soft(
        message.split('\n').find((line) => line.startsWith(`  ${name}`)),
        name,
      )
      .toContain(cause);
  expect(message).toContain(`${Object.keys(bad).length} files cannot be read`);
});

describe('PDF', () => {
  test('a few scanned pages are a notice, and a blank page or a logo is none', async () => {
    const { texts, notices } = await readFolder({
      'a.pdf': pdf([typed('One'), picture(600), '', picture(100), typed('Two')]),
    });
    expect(texts['a.pdf']).toBe('One\n\nTwo');
    expect(notices).toMatch(/a.pdf: the scan or picture on page 2 of 5 was not read/);
  });

  test('the wide gaps of a justified line are spaces, and those of a table are tabs', async () => {
    const lines =
      'BT /F 10 Tf 50 700 Td [(rates) -2000 (do) -2000 (not)] TJ 0 -12 Td [(12) -2000 (13) -2000 (14)] TJ ET';
    expect(await textOf('a.pdf', pdf([lines]))).toBe('rates do not\n12\t13\t14');
  });

  test('a page with errors is named', async () => {
    const { notices } = await readFolder({ 'a.pdf': pdf([typed('One'), `${typed('Two')} xyz`]) });
    expect(notices).toContain('text may be missing from page 2');
  });

  test('Hebrew and Arabic from Chromium are in reading order', async () => {
    const text = await textOf('a.pdf', fixture('right-to-left.pdf'));
    expect(text.split(/\n+/)).toEqual([
      'שלום עולם גדול 123 ויפה',
      'שלום New York עולם גדול.',
      'مرحبا بالعالم الكبير',
    ]);
  });

  test('a file that unpacks beyond the limit of memory is stopped, and the next file is read', async () => {
    const thread = new ExtractionThread({ bytes: 128 * 2 ** 20, seconds: 100 });
    onTestFinished(() => thread.close());
    const packed = deflateSync(deflateSync(Buffer.alloc(400 * 2 ** 20, ' '), { level: 1 }));
    const bomb = pdf([packed], { filter: '[/FlateDecode /FlateDecode]' });
    const extract = (content: Buffer) => thread.extract({ path: fileWith('a.pdf', content), format: 'pdf' });
    expect(await extract(bomb)).toMatchObject({ problem: expect.stringContaining('128 MB of memory') });
    expect(await extract(pdf([typed('Fine')]))).toMatchObject({ text: 'Fine' });
  });

  test.each([
    ['Management and manage-\nment', 'Management and management'],
    ['long-\nterm, long-term', 'long-term, long-term'],
    ['well-\nknown', 'well-known'],
    ['report re-\nport, audi-\ntor', 'report report, auditor'],
    ['report re-\nport, Anglo-\nSaxon', 'report report, Anglo-Saxon'],
    ['au\u2010\ndi\u00AD\ntor', 'auditor'],
    ['2019-\n2020, a -\nb', '2019-\n2020, a -\nb'],
  ])('hyphens at the ends of lines: %j', (text, joined) => {
    expect(joinBrokenWords(text)).toBe(joined);
  });
});

test('DOCX keeps tracked insertions, drops deletions, and tells of equations', async () => {
  const run = (text: string) => `<w:r><w:t>${text}</w:t></w:r>`;
  const { texts, notices } = await readFolder({
    'a.docx': docx(
      `<w:p>${run('Up ')}<w:del><w:r><w:delText>5</w:delText></w:r></w:del><w:ins>${run('7')}</w:ins><w:moveFrom>${run('old')}</w:moveFrom>${run('% &lt;b&gt;')}<m:oMath/></w:p>`,
    ),
  });
  expect(texts['a.docx']).toBe('Up 7% <b>');
  expect(notices).toContain('equations were not read');
});

describe('HTML', () => {
  test('is decoded as it declares', async () => {
    const { texts, notices } = await readFolder({
      'meta.html': latin1('<!-- <meta charset="koi8-r"> --><META CHARSET=latin1>\x93caf\xe9\x94 \x80'),
      'header.html': latin1(
        '<meta content="text/html; charset=windows-1251" http-equiv="Content-Type">\xcc\xe8\xf0',
      ),
      'xml.html': latin1('<?xml version="1.0" encoding="Shift_JIS"?><p>\x93\x8c\x8b\x9e</p>'),
      'mark.html': '\uFEFF<meta charset="latin1">café',
      'wide.html': Buffer.from('\uFEFF<p>café', 'utf16le'),
      'resaved.html': '<meta charset="utf-16">café',
      'none.html': latin1('<p>caf\xe9 noir'),
    });
    expect(texts).toEqual({
      'meta.html': '“café” €',
      'header.html': 'Мир',
      'xml.html': '東京',
      'mark.html': 'café',
      'wide.html': 'café',
      'resaved.html': 'café',
      'none.html': 'café noir',
    });
    expect(notices).toMatch(/^[^\n]*: none.html: not UTF-8[^\n]*$/);
  });

  test.each([
    ['<h1>Title</h1><p><a href="/x">link</a><img src="y.png" alt="z">', 'Title\n\nlink'],
    ['<template>a</template><style>b{}</style><p hidden>c</p><p style="DISPLAY: none">d</p>e', 'e'],
    ['<body>in</body> after', 'in after'],
    ['<dl><dt>term<dd>meaning</dl>', 'term\nmeaning'],
    ['<table><tr><th>a<th><th>c<tr> <td><p>1</p><p>2</p></td> <td>3<td hidden>4</table>', 'a\t\tc\n1 2\t3'],
    ['<ul><li>a<li>b</ul>', '- a\n- b'],
    ['10<sup>6</sup> in 2023<sup><a href="#n">[2]</a></sup>', '10⁶ in 2023[2]'],
  ])('%s', (html, text) => {
    expect(htmlText(html).trim()).toBe(text);
  });

  test('no word is lost, repeated or moved, however the elements nest', () => {
    const tag = fc.constantFrom(
      ...'p div b a table tr td th ul ol li h2 pre blockquote dd body head br'.split(' '),
    );
    fc.assert(
      fc.property(fc.array(fc.tuple(tag, fc.boolean()), { maxLength: 30 }), (tags) => {
        const html = tags.map(([name, closes], at) => `<${closes ? '/' : ''}${name}>w${at};`).join('');
        expect(htmlText(html).match(/w\d+;/g) ?? []).toEqual(tags.map((_, at) => `w${at};`));
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});
