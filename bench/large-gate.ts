import path from 'node:path';
import { seededRandom } from '../src/base/random.js';
import { buildTable, fieldsOf } from '../src/table/table.js';
import { writeTable } from '../src/table/write.js';
import { measure, median, scratch, show, startTable, SUMDRIFT, target } from './support/measure.js';

export async function largeGate(): Promise<void> {
  const [rows, width] = [100_000, 10];
  const random = seededRandom('large');
  const folder = scratch();
  const panel = Array.from({ length: width }, () =>
    [0, 1].map(() => new Float64Array(rows).map(() => 1 + random.below(5))),
  );
  for (const [run, name] of ['a.parquet', 'b.parquet'].entries()) {
    const ids = {
      name: 'raw_document_id',
      type: 'string' as const,
      values: Array.from({ length: rows }, (_, i) => `d${i}`),
    };
    const table = buildTable([
      ids,
      ...panel.map((runs, c) => ({ name: `m${c}_score`, type: 'int' as const, values: runs[run]! })),
    ]);
    await writeTable(path.join(folder, name), fieldsOf(table), [table]);
  }
  const whole = await median(3, () =>
    measure([...SUMDRIFT, 'test', 'a.parquet', '--baseline', 'b.parquet'], folder, {}, [0, 1]),
  );
  startTable('work', 'sumdrift', 'target')(
    'the gate on 100,000 rows x 10 columns, whole process',
    show(whole),
    target('3 s', whole.seconds < 3),
  );
}
