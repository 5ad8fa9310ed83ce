import fs from 'node:fs';
import path from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { ROOT } from '../support/cli.js';

export function fixture(name: string) {
  return fs.readFileSync(path.join(ROOT, 'fixtures', 'formats', name));
}

/** A Word file with `body` as its content. */
export function docx(body: string) {
  const namespaces =
    'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"';
  return zipSync({
    'word/document.xml': strToU8(`<w:document ${namespaces}><w:body>${body}</w:body></w:document>`),
  });
}

const HELVETICA = '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>';

/** A PDF with a content stream for each page, in which the font is /F. */
export function pdf(pages: (string | Buffer)[], { font = HELVETICA, filter = '' } = {}) {
  const kids = pages.map((_, at) => `${3 + 2 * at} 0 R`).join(' ');
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Count ${pages.length} /Kids [${kids}] >>`,
    ...pages.flatMap((content, at) => [
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 600 800] /Resources << /Font << /F ${font} >> >> /Contents ${4 + 2 * at} 0 R >>`,
      `<< /Length ${content.length} ${filter && `/Filter ${filter}`} >>\nstream\n${content.toString('latin1')}\nendstream`,
    ]),
  ];
  let file = '%PDF-1.4\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  objects.forEach((object, at) => {
    table += `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${at + 1} 0 obj\n${object}\nendobj\n`;
  });
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R >>\nstartxref\n${file.length}\n%%EOF\n`;
  return Buffer.from(file + table + trailer, 'latin1');
}

export const typed = (text: string) => `BT /F 10 Tf 50 700 Td (${text}) Tj ET`;
/** A square picture of `size` points. */
export const picture = (size: number) =>
  `q ${size} 0 0 ${size} 0 0 cm BI /W 2 /H 2 /CS /G /BPC 8 ID abcd EI Q`;
