import { suiteOf, type TestSpec } from '../../src/config/suite-file.js';
import { Frame } from '../../src/query/frame.js';
import { evaluateSuite } from '../../src/suite/evaluate.js';
import { planSuite } from '../../src/suite/plan.js';
import { buildTable } from '../../src/table/table.js';
import { spec } from './cli.js';

export type Columns = Record<string, (number | string | null)[]>;

/** Rows get their position as id, unless there is a column `id`. */
export function frameOf(columns: Columns, name = 'run') {
  const all = { id: Object.values(columns)[0].map((_, i) => `r${i}`), ...columns };
  const data = Object.entries(all).map(([column, values]) => ({
    name: column,
    type: values.some((value) => typeof value === 'string') ? ('string' as const) : ('float' as const),
    values,
  }));
  return Frame.of(name, buildTable(data), ['id']);
}

export function evaluate(test: object, experiment: Columns, ...baselines: Columns[]) {
  const comparison = {
    experiment: frameOf(experiment),
    baselines: baselines.map((columns) => frameOf(columns)),
  };
  const { tests, notes } = evaluateSuite(
    planSuite(suiteOf([test as TestSpec]), { ...comparison, runConfig: undefined }),
    comparison,
  );
  return { ...tests[0], notes };
}

/** A statistic of one list of values, or of the experiment's against those of baseline runs. */
export function statistic(
  name: string,
  params: object,
  experiment: Columns[string],
  ...baselines: Columns[string][]
) {
  const selects = ['{EXPERIMENT}.x', '{BASELINE}.x'].slice(0, baselines.length > 0 ? 2 : 1);
  return evaluate(
    spec('t', name, selects, ['not_equal_to', { other: -99 }], { statistic_params: params }),
    { x: experiment },
    ...baselines.map((x) => ({ x })),
  );
}
