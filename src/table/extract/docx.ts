import mammoth from 'mammoth';
import { MAX_DOCX_UNPACKED_BYTES } from '../limits.js';
import { uncompressedArchive, xmlParts } from '../zip.js';
import { encryptedFile, type Extraction, megabytes, overLimit, refusal } from './extraction.js';
import { htmlText } from './html-text.js';

/** The container of .doc files, and of a .docx with a password. */
const COMPOUND_FILE = 'd0cf11e0';
const SAVE_AS_DOCX = 'Open it in a word processor, and save it as .docx.';
/** The arrows that mammoth adds to lead from a note back to its mark. */
const BACK_LINKS = ['a[href^="#footnote-ref-"]', 'a[href^="#endnote-ref-"]'];

/** By way of HTML, since mammoth's raw text has no footnotes and no table rows. */
export async function extractDocx(bytes: Buffer): Promise<Extraction> {
  if (bytes.toString('hex', 0, 4) === COMPOUND_FILE) {
    if (bytes.includes('EncryptedPackage', 0, 'utf16le')) throw encryptedFile();
    throw refusal('this is an old .doc file under the ending .docx', SAVE_AS_DOCX);
  }
  const notWord = refusal('the content is not a Word document', SAVE_AS_DOCX);
  if (bytes.toString('latin1', 0, 2) !== 'PK') throw notWord;
  const parts = xmlParts(bytes, MAX_DOCX_UNPACKED_BYTES);
  if (!parts) throw overLimit(`${megabytes(MAX_DOCX_UNPACKED_BYTES)} unpacked`);
  if (!Object.keys(parts).some((name) => name.startsWith('word/'))) throw notWord;
  const { value, messages } = await mammoth.convertToHtml(
    { buffer: uncompressedArchive(parts) },
    {
      includeEmbeddedStyleMap: false,
      externalFileAccess: false,
      convertImage: mammoth.images.imgElement(() => Promise.resolve({ src: '' })),
    },
  );
  const ignored = (element: RegExp): boolean => messages.some(({ message }) => element.test(message));
  const notices = [
    ...(ignored(/\boMath/) ? ['its equations were not read.'] : []),
    ...(ignored(/\baltChunk\b/) ? [`a document embedded in it was not read. ${SAVE_AS_DOCX}`] : []),
  ];
  return { text: htmlText(value, BACK_LINKS), pages: null, notices };
}
