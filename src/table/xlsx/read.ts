import fs from 'node:fs';
import readWorkbook from 'read-excel-file/node';
import { InputError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import { MAX_WORKBOOK_BYTES } from '../limits.js';
import type { Input } from '../input.js';
import { findHeader, sheetSource, type RowBatch, sampleOf } from '../text/sheet-layout.js';
import { parseNumber, detectDecimalMark } from '../text/scalars.js';
import type { RawSource } from '../text/inferred-table.js';
import { damagedFileError } from '../declared-types.js';
import { checkedArchive, tooLarge } from './archive.js';

const BATCH_ROWS = 4096;

interface Sheet {
  name: string;
  sample: RowBatch;
  scan: () => Iterable<RowBatch>;
}

export async function workbookSource(input: Input): Promise<RawSource> {
  const { sample, scan } = chooseSheet(input, await readSheets(input));
  return sheetSource(input, sample, scan, {
    unit: 'row',
    dialect: { mark: detectDecimalMark(sample.rows.flat()) },
  });
}

async function readSheets(input: Input): Promise<Sheet[]> {
  try {
    if (fs.statSync(input.path).size > MAX_WORKBOOK_BYTES) throw tooLarge(input.file);
    const archive = checkedArchive(fs.readFileSync(input.path), input.file);
    return (await readWorkbook(archive, { parseNumber })).map(({ sheet: name, data }) => {
      function* scan(): Generator<RowBatch> {
        for (let start = 0; start < data.length; start += BATCH_ROWS) {
          const rows = data.slice(start, start + BATCH_ROWS);
          yield { rows, places: rows.map((_, at) => start + at + 1) };
        }
      }
      return { name, scan, sample: sampleOf(scan()) };
    });
  } catch (error) {
    throw damagedFileError(input, 'xlsx', error);
  }
}

/** The named sheet; else the only one with the most expected columns; else the only one that is a table. */
function chooseSheet(input: Input, sheets: readonly Sheet[]): Sheet {
  const { file, options, notify } = input;
  const wanted = options.sheet;
  if (wanted !== undefined) {
    const sheet = sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
    if (sheet) return sheet;
    const remedy = suggest(
      wanted,
      sheets.map(({ name }) => name),
      'sheets',
    );
    throw new InputError({ file, problem: `there is no sheet "${wanted}"`, remedy });
  }
  const filled = sheets.filter(({ sample }) => sample.rows.length > 0);
  if (filled.length === 0) {
    throw new InputError({
      file,
      problem: 'the workbook is empty',
      remedy: 'It needs a header, then the rows.',
    });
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
    throw new InputError({ file, problem, remedy: 'Name one with --sheet.' });
  }
  if (filled.length > 1) notify(`read sheet "${sheet.name}". Use --sheet for another.`);
  return sheet;
}
