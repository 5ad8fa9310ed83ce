import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { suiteOf, type TestSpec } from '../../src/config/suite-file.js';
import { Frame } from '../../src/query/frame.js';
import { adjust } from '../../src/drift/correction.js';
import { RowHashes } from '../../src/drift/row-hashes.js';
import { evaluateSuite } from '../../src/suite/evaluate.js';
import { planSuite } from '../../src/suite/plan.js';
import { buildTable } from '../../src/table/table.js';
import { spec } from '../support/cli.js';
import { type Columns, evaluate, statistic } from '../support/suite.js';

const whole = (name: string, params: object, assertion: [string, object] = ['less_than', { other: 99 }]) =>
  spec('t', name, [], assertion, { statistic_params: params });
const valueOf = (name: string, params: object, experiment: Columns, ...baselines: Columns[]) =>
  evaluate(whole(name, params), experiment, ...baselines).value;

describe('corrections', () => {
  const p = [0.04, 0.01, 0.03, 0.5];
  it.each([
    ['bonferroni', [0.16, 0.04, 0.12, 1]],
    ['holm', [0.09, 0.04, 0.09, 0.5]],
    ['benjamini-hochberg', [0.16 / 3, 0.04, 0.16 / 3, 0.5]],
  ] as const)('%s, as worked on paper', (name, expected) => {
    expect(adjust(p, name)).toEqual(expected.map((value) => expect.closeTo(value, 12)));
  });
});

describe('data quality as tests', () => {
  it('counts repeated values, and no null among them', () => {
    expect(statistic('duplicate_count', {}, ['a', 'a', 'a', 'b', null, null]).value).toBe(2);
    expect(statistic('duplicate_share', {}, [1, 1, 2, 3]).value).toBe(0.25);
  });

  it('counts values in a category that no baseline run has', () => {
    expect(statistic('new_category_count', {}, ['a', 'b', 'c', 'c'], ['a'], ['b']).value).toBe(2);
    expect(statistic('new_category_share', {}, ['a', 'c'], [null, 'a']).value).toBe(0.5);
  });

  it('takes the ends of a range as inside it', () => {
    expect(statistic('out_of_range_count', {}, [0, 1, 5, 6, 7], [1, 5]).value).toBe(3);
    expect(statistic('out_of_bounds_share', { upper: 5 }, [0, 1, 5, 6]).value).toBe(0.25);
    expect(statistic('out_of_range_count', {}, [1], [null]).status).toBe('errored');
    expect(() => statistic('out_of_bounds_count', {}, [1])).toThrow(/"lower", "upper" or both/);
  });

  it('looks at whole rows and columns, without the id', () => {
    const run = { a: [1, 1, 1, 2], b: ['x', 'x', null, 'x'], c: [null, null, null, null] };
    expect(valueOf('duplicate_row_count', {}, run)).toBe(1);
    expect(valueOf('duplicate_row_count', { columns: ['a'] }, run)).toBe(2);
    expect(valueOf('missing_cell_share', { exclude: ['c'] }, run)).toBe(1 / 8);
    expect(evaluate(whole('constant_column_count', {}), run).notes).toEqual(['Constant columns: b.']);
    expect(valueOf('empty_column_count', {}, run)).toBe(1);
  });

  it('counts columns added, lost and retyped; an empty one has no type', () => {
    const sides = [
      { a: ['x'], empty: [null], added: [1], more: [1] },
      { a: [1], empty: ['x'], lost: [1] },
    ] as [Columns, Columns];
    expect(valueOf('added_column_count', {}, ...sides)).toBe(2);
    expect(valueOf('lost_column_count', {}, ...sides)).toBe(1);
    expect(valueOf('changed_type_count', {}, ...sides)).toBe(1);
  });

  it('finds as many duplicate rows as a set of their JSON does', () => {
    const text = fc.option(fc.constantFrom('', 'a', 'aa', '\0'));
    const rows = fc.array(fc.tuple(fc.constantFrom(0, -0, 1, 0.5, NaN), text, text), { maxLength: 200 });
    fc.assert(
      fc.property(rows, (all) => {
        const hashes = new RowHashes(all.length);
        hashes.add(Float64Array.from(all, (row) => row[0]));
        for (const at of [1, 2] as const) hashes.add(all.map((row) => row[at]));
        expect(hashes.duplicates()).toBe(all.length - new Set(all.map((row) => JSON.stringify(row))).size);
      }),
      { seed: 1 },
    );
  });
});

describe('drift of whole runs as tests', () => {
  const values = Array.from({ length: 60 }, (_, i) => (i * 7) % 60);
  const baseline = { a: values, b: values, c: values, d: values };
  const moved = { ...baseline, a: values.map((value) => value + 40) };

  it('gives the share of drifted columns, by the methods in its params', () => {
    expect(valueOf('drifted_column_share', {}, moved, baseline)).toBe(0.25);
    expect(valueOf('drifted_column_count', { method: 'wasserstein', threshold: 9 }, moved, baseline)).toBe(0);
  });

  it('is errored only where a column that cannot be told would decide', () => {
    const status = (other: number) =>
      evaluate(
        whole('drifted_column_share', {}, ['less_than', { other }]),
        { ...moved, b: values.map(() => null) },
        baseline,
      ).status;
    expect([0.2, 0.5, 0.6].map(status)).toEqual(['failed', 'errored', 'passed']);
  });

  it('tests a column of embeddings', () => {
    const random = seededRandom(1);
    const embedded = (shift: number, length = 8) => {
      const lists = Array.from({ length: 60 }, (_, row) =>
        row ? Array.from({ length }, () => random.normal() + shift) : null,
      );
      return Frame.of('run', buildTable([{ name: 'e', type: 'number_list', values: lists }]), []);
    };
    const result = (experiment: Frame) => {
      const comparison = { experiment, baselines: [embedded(0)] };
      const test = whole('mmd_p_value', { columns: ['e'] }, ['greater_than', { other: 0.01 }]) as TestSpec;
      return evaluateSuite(planSuite(suiteOf([test]), { ...comparison, runConfig: undefined }), comparison)
        .tests[0];
    };
    expect(result(embedded(0)).status).toBe('passed');
    expect(result(embedded(0.6)).status).toBe('failed');
    expect(result(embedded(0, 4)).reason).toBe('e has lists of 8 and of 4 numbers');
  });

  it('refuses an MMD test of text, or one that could not fail', () => {
    const test = whole('mmd_p_value', { columns: ['a'], permutations: 19 }, [
      'greater_than',
      { other: 0.01 },
    ]);
    expect(() => evaluate(test, moved, baseline)).toThrow(/could not fail/);
    expect(() => evaluate(test, { a: ['x'] }, baseline)).toThrow(/MMD takes numeric columns/);
  });
});
