import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import {
  measure,
  median,
  OTHER_BUILD,
  ratioTarget,
  scratch,
  show,
  startTable,
  SUMDRIFT,
} from './support/measure.js';

/** An id and 11 columns: 6 continuous, 3 scores and 2 categories. `shift` moves two of them. */
function driftTable(rows: number, shift: number): string {
  const uniform = (salt: number): string => `((hash(i, ${salt}, ${shift}) % 1000003) / 1000003)`;
  const columns = [
    `'doc-' || i AS raw_document_id`,
    ...[0, 1, 2, 3, 4, 5].map(
      (c) => `${uniform(c)} + ${uniform(c + 20)} + ${c < 2 ? shift : 0} AS measure_${c}`,
    ),
    ...[6, 7, 8].map((c) => `(1 + floor(5 * ${uniform(c)}))::INT AS metric_${c}_score`),
    ...[9, 10].map((c) => `'group-' || floor(8 * ${uniform(c)})::INT AS category_${c}`),
  ];
  return `SELECT ${columns.join(', ')} FROM range(${rows}) t(i)`;
}

export async function drift(): Promise<void> {
  const database = await (await DuckDBInstance.create()).connect();
  const row = startTable('`drift` on 11 columns', 'sumdrift', 'other build', 'target');
  for (const rows of [400, 1_000_000]) {
    for (const format of ['parquet', 'csv']) {
      const folder = scratch();
      for (const [name, shift] of Object.entries({ old: 0, new: 0.25 }))
        await database.run(`COPY (${driftTable(rows, shift)}) TO '${path.join(folder, name)}.${format}'`);
      const args = ['drift', `new.${format}`, '--baseline', `old.${format}`];
      const time = (bin: string[]) => median(rows > 400 ? 3 : 7, () => measure([...bin, ...args], folder));
      const measured = await time(SUMDRIFT);
      const other = OTHER_BUILD && (await time(OTHER_BUILD));
      row(
        `${rows.toLocaleString('en')} rows a side, ${format === 'csv' ? 'CSV' : 'Parquet'}`,
        show(measured),
        show(other),
        rows > 400 ? ratioTarget(measured, other, 2) : '',
      );
    }
  }
}
