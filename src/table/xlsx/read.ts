import fs from 'node:fs';
import readWorkbook from 'read-excel-file/node';
import { suggest } from '../../base/suggest.js';
import { damaged } from '../declared-types.js';
import type { Input } from '../input.js';
import { MAX_WORKBOOK_BYTES } from '../limits.js';
import { inBatches, type RawSource } from '../text/inferred-table.js';
import { detectDecimalMark, parseNumber } from '../text/scalars.js';
import { findHeader, type RowBatch, sampleOf, sheetSource } from '../text/sheet-layout.js';
import { checkedArchive, tooLarge } from './archive.js';

interface Sheet {
  name: string;
  sample: RowBatch;
  scan: () => Iterable<RowBatch>;
}

export async function workbookSource(input: Input): Promise<RawSource> {
  const { sample, scan } = chooseSheet(input, await readSheets(input).catch(damaged(input, 'xlsx')));
  return sheetSource(input, sample, scan, {
    unit: 'row',
    dialect: { mark: detectDecimalMark(sample.rows.flat()) },
  });
}

async function readSheets(input: Input): Promise<Sheet[]> {
  if (fs.statSync(input.path).size > MAX_WORKBOOK_BYTES) throw tooLarge(input.file);
  const archive = checkedArchive(fs.readFileSync(input.path), input.file);
  return (await readWorkbook(archive, { parseNumber })).map(({ sheet: name, data }) => {
    const scan = (): Iterable<RowBatch> => inBatches(data);
    return { name, scan, sample: sampleOf(scan()) };
  });
}

/** The named sheet; else the only one with the most expected columns; else the only one that is a table. */
function chooseSheet(input: Input, sheets: readonly Sheet[]): Sheet {
  const { options, notify } = input;
  const wanted = options.sheet;
  if (wanted !== undefined) {
    const sheet = sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
    if (sheet) return sheet;
    const remedy = suggest(
      wanted,
      sheets.map(({ name }) => name),
      'sheets',
    );
    throw input.error(`there is no sheet "${wanted}"`, remedy);
  }
  const filled = sheets.filter(({ sample }) => sample.rows.length > 0);
  if (filled.length === 0) {
    throw input.error('the workbook is empty', 'It needs a header, then the rows.');
  }
  const known = filled.map(({ sample }) => findHeader(input, sample.rows).known);
  const most = known.reduce((a, b) => Math.max(a, b));
  const likely = filled.filter((_, at) => known[at] === most);
  const tables = likely.filter(({ sample: { rows } }) => rows.length > 1 && rows[0]!.length > 1);
  const sheet = [likely, tables].find((found) => found.length === 1)?.[0];
  if (!sheet) {
    const problem = `several sheets could be meant: ${likely
      .slice(0, 20)
      .map(({ name }) => `"${name}"`)
      .join(', ')}`;
    throw input.error(problem, 'Name one with --sheet.');
  }
  if (filled.length > 1) notify(`read sheet "${sheet.name}". Use --sheet for another.`);
  return sheet;
}
