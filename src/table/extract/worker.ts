/** The second thread's end of `thread.ts`: a file in, its text or its fault out. */
import fs from 'node:fs';
import { parentPort } from 'node:worker_threads';
import { explainFileError, InputError, messageOf } from '../../base/errors.js';
import { clip, formatInteger } from '../../base/format.js';
import { MAX_DOCUMENT_BYTES, MAX_EXTRACTED_CHARACTERS, MAX_HTML_BYTES } from '../limits.js';
import {
  damagedFile,
  type Extraction,
  type ExtractReply,
  type ExtractRequest,
  megabytes,
  overLimit,
  refusal,
  tooDeep,
} from './extraction.js';
import { tidy } from './typography.js';

interface Extractor {
  maxBytes: number;
  extract(bytes: Buffer, request: ExtractRequest): Promise<Extraction>;
  /** The remedy for a file with no text. */
  ifEmpty: string;
}

const EXTRACTORS: Record<ExtractRequest['format'], Extractor> = {
  pdf: {
    maxBytes: MAX_DOCUMENT_BYTES,
    extract: async (bytes) => (await import('./pdf.js')).extractPdf(bytes),
    ifEmpty: 'If its pages show text, add a text layer with OCR.',
  },
  docx: {
    maxBytes: MAX_DOCUMENT_BYTES,
    extract: async (bytes) => (await import('./docx.js')).extractDocx(bytes),
    ifEmpty: 'If it holds pictures of text, read them with OCR.',
  },
  html: {
    maxBytes: MAX_HTML_BYTES,
    extract: async (bytes, request) => (await import('./html.js')).extractHtml(bytes, request),
    ifEmpty: 'If a script fills the page, print it to PDF from a browser.',
  },
};

async function extract(request: ExtractRequest): Promise<Extraction> {
  const extractor = EXTRACTORS[request.format];
  const { size } = fs.statSync(request.path);
  if (size === 0) throw refusal('the file is empty', 'Check the step that wrote it.');
  if (size > extractor.maxBytes) throw overLimit(megabytes(extractor.maxBytes));
  const bytes = fs.readFileSync(request.path);
  if (bytes.toString('latin1', 0, 32).startsWith('version https://git-lfs'))
    throw refusal('this is a Git LFS pointer, not the file itself', 'Run "git lfs pull".');
  const extraction = await extractor.extract(bytes, request);
  if (extraction.text.length > MAX_EXTRACTED_CHARACTERS)
    throw overLimit(`${formatInteger(MAX_EXTRACTED_CHARACTERS)} characters`);
  const text = tidy(extraction.text);
  if (!/[\p{L}\p{N}]/u.test(text)) throw refusal('the file has no text', extractor.ifEmpty);
  return { ...extraction, text };
}

async function replyTo(request: ExtractRequest): Promise<ExtractReply> {
  try {
    return await extract(request);
  } catch (thrown) {
    const error = explainFileError(thrown, request.path);
    if (error instanceof InputError) return error.detail;
    if (error instanceof RangeError && error.message.includes('call stack')) return tooDeep().detail;
    return damagedFile(clip(messageOf(error).trim().replace(/\s+/g, ' '), 100)).detail;
  }
}

parentPort!.on('message', (request: ExtractRequest) => {
  void replyTo(request).then((reply) => parentPort!.postMessage(reply));
});
