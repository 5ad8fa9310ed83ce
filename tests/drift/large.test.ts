import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Sample } from '../../src/stats/sample.js';
import { RowHashes } from '../../src/drift/row-hashes.js';
import { defaultDriftMethod } from '../../src/drift/method-table.js';
import { buildTable, textsOf } from '../../src/table/table.js';

it('keeps the nulls and the runs of a large pooled sample', () => {
  const run = Float64Array.from({ length: 20_001 }, (_, i) => (i === 0 ? NaN : 10_000.5 - i));
  for (const runs of [[run], [run, run]]) {
    const sample = Sample.pool(runs);
    expect([sample.size, sample.nulls]).toEqual([20_000 * runs.length, runs.length]);
    expect([0, 0.5, 1].map((p) => sample.quantile(p))).toEqual([-9999.5, 0, 9999.5]);
  }
  expect(Sample.pool([run, run]).parts).toHaveLength(2);
});

it('reads texts as they were written, also from a slice', () => {
  const text = fc.option(fc.constantFrom('', 'a', 'é', '日本', 'long '.repeat(20)));
  fc.assert(
    fc.property(fc.array(text, { minLength: 2 }), (values) => {
      const table = buildTable([{ name: 'a', type: 'string', values }]);
      expect(textsOf(table.slice(1).concat(table), 'a')).toEqual([...values.slice(1), ...values]);
    }),
    { seed: 1 },
  );
});

it('counts equal rows, and none among rows that differ only in the order or the nulls of their cells', () => {
  const rows = 4 ** 8;
  const hashes = new RowHashes(rows + 5);
  for (let column = 0; column < 8; column++) {
    const levels = Array.from({ length: rows + 5 }, (_, row) => (row >> (2 * column)) & 3);
    if (column % 2) hashes.add(levels.map((level) => [null, '', 'ab', 'ba'][level]));
    else hashes.add(Float64Array.from(levels, (level, row) => [NaN, row < rows ? 0 : -0, 1, -1][level]));
  }
  expect(hashes.duplicates()).toBe(5);
});

it('one row of a new level in a small window is no drift by default', () => {
  const baseline = new Sample(Array.from({ length: 500 }, (_, i) => 'abc'[i % 3]));
  const window = new Sample(Array.from({ length: 20 }, (_, i) => (i === 0 ? 'z' : 'abc'[i % 3])));
  const method = defaultDriftMethod('categorical', window, baseline);
  expect(method.compute(window, baseline, { seed: 0, threshold: 0.05 })).toBeGreaterThan(0.05);
});
