import { textChunks } from '../../base/decode.js';
import { InputError } from '../../base/errors.js';
import { formatOf } from '../formats.js';
import type { Input } from '../input.js';
import { csvRows } from './csv-rows.js';
import type { RawSource } from './inferred-table.js';
import { detectDecimalMark } from './scalars.js';
import { findHeader, type Row, type RowBatch, sampleOf, sheetSource } from './sheet-layout.js';

const DELIMITERS = [',', ';', '\t', '|'];
/** Excel's way to name the delimiter. It pads the line like any other when it saves the file again. */
const SEP_LINE = /^"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n]|$)/i;

export function delimitedSource(input: Input): RawSource {
  const { path, file, options } = input;
  const [head = ''] = textChunks(path, options);
  if (/^\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:/.test(head.slice(0, 1000))) {
    throw input.error('this is JSON, not CSV', 'Give it the ending .json or .jsonl.');
  }
  const sepLine = SEP_LINE.exec(head);
  function* chunks(): Generator<string> {
    let skip = sepLine?.[0].length ?? 0;
    for (const chunk of textChunks(path, options)) {
      // DOS tools end a file with Ctrl-Z.
      yield chunk.slice(skip, chunk.endsWith('\n\x1a') ? -1 : undefined);
      skip = 0;
    }
  }
  const delimiter = sepLine?.[1] ?? sniffDelimiter(input, head, formatOf(path) === 'tsv' ? '\t' : ',');
  const scan = () => csvRows(chunks(), delimiter, file);
  const sample = sampleOf(scan());
  const values = sample.rows.flat();
  return sheetSource(input, sample, scan, {
    unit: 'line',
    dialect: { mark: detectDecimalMark(values), semicolons: delimiter === ';' },
  });
}

/** The delimiter that finds the most known names, then the most rows as wide as the header, then the most columns. */
function sniffDelimiter(input: Input, head: string, usual: string): string {
  const scored = [...new Set([usual, ...DELIMITERS])].map((delimiter) => {
    const rows = wholeRows(input, head, delimiter);
    const { index, known } = findHeader(input, rows);
    const width = rows[index]?.length ?? 0;
    const even = rows.slice(index).filter((row) => row.length === width).length / Math.max(1, rows.length);
    // Any delimiter that the file does not use reads it as one even column, so that is the last resort.
    const unsplit = width <= 1 && (width === 0 || String(rows[index]![0]).includes(usual));
    return { delimiter, known, fit: width > 1 ? 1 + even : unsplit ? 0 : even, width };
  });
  scored.sort((a, b) => b.known - a.known || b.fit - a.fit || (a.fit > 0 ? b.width - a.width : 0));
  return scored[0]!.delimiter;
}

/** The rows of the start of a file, as far as they can be read: the start may end inside a quoted cell. */
function wholeRows({ file }: Input, head: string, delimiter: string): Row[] {
  const sample: RowBatch = { rows: [], places: [] };
  try {
    sampleOf(csvRows([head], delimiter, file), sample);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return sample.rows;
}
