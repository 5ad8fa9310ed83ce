import { Parser } from 'htmlparser2';
import { readText } from '../../base/decode.js';
import { InputError } from '../../base/errors.js';
import { shownPath } from '../../base/files.js';
import { type Extraction, type ExtractRequest, refusal } from './extraction.js';
import { htmlText } from './html-text.js';

/** The standard asks for the declaration in the first 1,024 bytes, but saved pages often have it later. */
const HEAD_BYTES = 2 ** 16;

/** A byte-order mark decides the encoding; then the page's declaration; then what decides it for any text file. */
export function extractHtml(bytes: Buffer, { path, encoding }: ExtractRequest): Extraction {
  const head = bytes.toString('latin1', 0, HEAD_BYTES);
  if (head.startsWith('%PDF-')) throw refusal('this is a PDF', 'Give it the ending .pdf.');
  const declared = declaredCharset(head);
  const notices: string[] = [];
  const notice = (text: string): number => notices.push(text.replace(`${shownPath(path)}: `, ''));
  let html: string;
  try {
    html = readText(path, { encoding: declared ?? encoding, notice });
  } catch (error) {
    if (!declared || !(error instanceof InputError)) throw error;
    throw new InputError({ ...error.detail, remedy: 'Correct the charset that the page declares.' });
  }
  return { text: htmlText(html.replace(/\r\n?/g, '\n')), pages: null, notices };
}

function declaredCharset(head: string): string | undefined {
  let label: string | undefined;
  new Parser({
    onopentag(name, { charset, content = '', 'http-equiv': header }) {
      if (name !== 'meta') return;
      label ||= charset?.trim();
      if (header?.toLowerCase() === 'content-type')
        label ||= /charset\s*=\s*["']?([\w:.-]+)/i.exec(content)?.[1];
    },
  }).end(head);
  label ||= /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w:.-]+)/.exec(head)?.[1];
  // A declaration that could be read as ASCII is not in UTF-16. Browsers take it to mean UTF-8.
  return label && /^(?:utf-?16|unicode$)/i.test(label) ? 'utf-8' : label;
}
