import { getDocumentProxy, getResolvedPDFJS } from 'unpdf';
import type { InputError } from '../../base/errors.js';
import { clip, formatInteger } from '../../base/format.js';
import { MAX_PDF_PAGES } from '../limits.js';
import { damagedFile, encryptedFile, type Extraction, overLimit, refusal } from './extraction.js';
import { pageText } from './pdf-layout.js';
import { BAD_SYNTAX, LOST_TEXT, polyfillForNode20, withWarnings } from './pdfjs.js';
import { joinBrokenWords } from './typography.js';

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;
type Page = Awaited<ReturnType<Pdf['getPage']>>;

/** A scanned page can still have a page number or a scanner's stamp as text. */
const MAX_STAMP_CHARACTERS = 50;
const MIN_SCAN_COVERAGE = 0.5;
/** A cover or a full-page photograph looks like a scan, so a few such pages are only a notice. */
const MAX_SCANNED_SHARE = 0.25;
const MAX_UNMAPPED_SHARE = 0.2;
const USE_OCR = 'Add a text layer with OCR.';

export async function extractPdf(bytes: Buffer): Promise<Extraction> {
  if (!bytes.subarray(0, 1024).includes('%PDF-'))
    throw refusal('the content is not a PDF', 'Give it the ending of its format, or download it again.');
  // PDF.js would give what it can recover, with no sign that the rest is missing.
  if (!bytes.subarray(-(2 ** 16)).includes('%%EOF')) throw damagedFile('it is cut short');
  const { pdf, missingMaps } = await open(bytes);
  try {
    if (pdf.numPages > MAX_PDF_PAGES) throw overLimit(`${formatInteger(MAX_PDF_PAGES)} pages`);
    const pages: string[] = [];
    const faulty: number[] = [];
    for (let number = 1; number <= pdf.numPages; number++) {
      const page = await pdf.getPage(number);
      const [{ items }, warnings] = await withWarnings(() => page.getTextContent());
      if (missingMaps[0])
        throw unreadableFont(
          `a font needs the character map ${clip(missingMaps[0], 40)}, which the file lacks`,
        );
      if (LOST_TEXT.test(warnings)) throw damagedFile(`page ${number} cannot be read`);
      if (BAD_SYNTAX.test(warnings)) faulty.push(number);
      pages.push(pageText(items.filter((item) => 'str' in item)));
      page.cleanup();
    }
    const text = pages.join('\n\n');
    checkLetters(text);
    const notices = await checkScans(pdf, pages);
    if (faulty.length > 0)
      notices.push(`text may be missing from ${pageList(faulty)}, where the file has errors.`);
    return { text: joinBrokenWords(text), pages: pages.length, notices };
  } finally {
    await pdf.destroy();
  }
}

async function open(bytes: Buffer): Promise<{ pdf: Pdf; missingMaps: string[] }> {
  polyfillForNode20();
  const missingMaps: string[] = [];
  /** PDF.js asks this for whatever lies outside the file. It gets nothing, and so drops the text that needs a map. */
  class NoOutsideData {
    fetch({ kind, filename }: { kind: string; filename: string }): Promise<never> {
      if (kind === 'cMapUrl') missingMaps.push(filename.replace(/\.bcmap$/, ''));
      return Promise.reject(new Error(`${filename} is not available`));
    }
  }
  try {
    const pdf = await getDocumentProxy(new Uint8Array(bytes), {
      BinaryDataFactory: NoOutsideData,
      useWorkerFetch: false,
      isEvalSupported: false,
      stopAtErrors: true,
    });
    return { pdf, missingMaps };
  } catch (error) {
    throw error instanceof Error && error.name === 'PasswordException' ? encryptedFile() : error;
  }
}

function unreadableFont(problem: string): InputError {
  return refusal(problem, 'Export it again with its fonts embedded, or replace its text with OCR.');
}

function checkLetters(text: string): void {
  const visible = text.replace(/\s/g, '');
  const unmapped = visible.length - visible.replace(/[\p{Cc}\p{Co}\uFFFD]/gu, '').length;
  if (unmapped > MAX_UNMAPPED_SHARE * visible.length)
    throw unreadableFont('its fonts do not say which letters they draw');
}

/** Refuses a scanned file, and gives a notice for one with a few scanned pages. */
async function checkScans(pdf: Pdf, pages: readonly string[]): Promise<string[]> {
  if (pages.every((text) => !text)) throw refusal('the PDF has no text: it is scanned, or blank', USE_OCR);
  const scanned: number[] = [];
  for (const [at, text] of pages.entries()) {
    if (text.length > MAX_STAMP_CHARACTERS) continue;
    if ((await pictureCoverage(await pdf.getPage(at + 1))) >= MIN_SCAN_COVERAGE) scanned.push(at + 1);
    if (scanned.length > MAX_SCANNED_SHARE * pages.length)
      throw refusal(`over a quarter of the PDF is scanned, including ${pageList(scanned)}`, USE_OCR);
  }
  if (scanned.length === 0) return [];
  return [
    `the scan or picture on ${pageList(scanned)} of ${pages.length} was not read. If it holds text, use OCR.`,
  ];
}

function pageList(numbers: readonly number[]): string {
  const more = numbers.length > 10 ? ` and ${numbers.length - 10} more` : '';
  return `${numbers.length === 1 ? 'page' : 'pages'} ${numbers.slice(0, 10).join(', ')}${more}`;
}

/** The share of a page that pictures cover. Each fills the unit square, so its area is its matrix's determinant. */
async function pictureCoverage(page: Page): Promise<number> {
  const { OPS } = await getResolvedPDFJS();
  const { fnArray, argsArray } = await page.getOperatorList();
  const pictures = [OPS.paintImageXObject, OPS.paintInlineImageXObject, OPS.paintImageMaskXObject];
  const determinant = ([a = 1, b = 0, c = 0, d = 1]: Iterable<number>): number => Math.abs(a * d - b * c);
  const saved: number[] = [];
  let [scale, area] = [1, 0];
  fnArray.forEach((operator, at) => {
    const operands: unknown = argsArray[at];
    if (operator === OPS.save || operator === OPS.paintFormXObjectBegin) saved.push(scale);
    if (operator === OPS.restore || operator === OPS.paintFormXObjectEnd) scale = saved.pop() ?? 1;
    if (operator === OPS.transform) scale *= determinant(operands as number[]);
    if (operator === OPS.paintFormXObjectBegin)
      scale *= determinant((operands as [number[] | null])[0] ?? []);
    if (pictures.includes(operator)) area += scale;
  });
  page.cleanup();
  const [left = 0, bottom = 0, right = 0, top = 0] = page.view;
  return area / ((right - left) * (top - bottom));
}
